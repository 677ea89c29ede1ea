"""Build the table of common words: `make languages`."""

import tomllib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from recipes.languages.costs import COLUMNS, word_costs
from recipes.languages.frequencies import counted_languages, stop_word_languages
from speedread.articles.detection._words import UNITS_IN_A_NAT, word_hash
from speedread.articles.detection.words import TABLE
from speedread.modelfile import Model, write_model

_SOURCES = Path(__file__).with_name("sources.toml")
_SLOTS = 1 << 17
_SLOT = np.dtype([("key", "<u4"), ("costs", "u1", len(COLUMNS))])


def hash_table(words: list[str], costs: NDArray[np.float64]) -> NDArray[np.uint8]:
    """Open addressing with no wrapping round: the last slot stays empty, and ends any search."""
    rows = (costs * UNITS_IN_A_NAT).round()
    slots = np.zeros(_SLOTS, _SLOT)
    slots["costs"] = rows[-1]
    keys = slots["key"]
    for word, row in zip(words, rows[:-1], strict=True):
        key, low = divmod(word_hash(word), 1 << 32)
        slot = (low >> 8) % _SLOTS
        while keys[slot]:
            slot += 1
        if slot < _SLOTS - 1:
            slots[slot] = key, row
    return slots.view(np.uint8)


def main() -> None:
    words, costs = word_costs(counted_languages() | stop_word_languages())
    table = Model(
        name="words",
        engine="words",
        language="mul",
        labels=COLUMNS,
        arrays={"slots": hash_table(words, costs)},
        card={"sources": tomllib.loads(_SOURCES.read_text(encoding="utf-8"))},
    )
    write_model(table, TABLE)
    print(f"Wrote {TABLE}: {len(words):,} words")


if __name__ == "__main__":
    main()
