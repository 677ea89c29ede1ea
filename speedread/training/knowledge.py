"""What is known of words and phrases apart from labelled text. It shapes rows, then is dropped."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from speedread.engines.window import _features
from speedread.engines.window.keytable import build_table
from speedread.text import Tokens

_KEY_BYTES = 9.5
_LAYER_BYTES = 250_000


@dataclass(frozen=True)
class Knowledge:
    """Facts about stems and capitalised forms, the most useful first."""

    keys: NDArray[np.uint64] = field(default_factory=lambda: np.zeros(0, np.uint64))
    numbers: NDArray[np.float16] = field(default_factory=lambda: np.zeros((0, 1), np.float16))
    classes: NDArray[np.int32] = field(default_factory=lambda: np.zeros((0, 1), np.int32))
    """Cluster numbers, in one numbering for all columns; 0 is none."""
    phrase_keys: NDArray[np.uint64] = field(default_factory=lambda: np.zeros(0, np.uint64))
    phrase_kinds: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))

    def save(self, path: Path) -> None:
        with path.open("wb") as file:
            np.savez(file, **{each.name: getattr(self, each.name) for each in fields(self)})

    @classmethod
    def load(cls, path: Path) -> "Knowledge":
        with np.load(path) as arrays:
            return cls(**arrays)

    def within(self, size: float, row: int, learned: NDArray[np.uint64]) -> "Knowledge":
        """As many of the first keys as a model file of `size` bytes holds beside `learned`."""
        # Adding 0 turns -0.0 into 0.0.
        facts = np.column_stack([(self.numbers + 0).view(np.uint8), self.classes.view(np.uint8)])
        others = ~np.isin(self.keys, learned)
        # Keys of which the same is known share one row.
        _, first = np.unique(facts[others].view(f"V{facts.shape[1]}"), return_index=True)
        costs = others * _KEY_BYTES
        costs[np.flatnonzero(others)[first]] += row
        fixed = len(learned) * (row + _KEY_BYTES) + self.phrase_table().nbytes + _LAYER_BYTES
        kept = ~others | (fixed + np.cumsum(costs) <= size)
        return replace(
            self, keys=self.keys[kept], numbers=self.numbers[kept], classes=self.classes[kept]
        )

    def phrase_table(self) -> NDArray[np.uint64]:
        keys, places = np.unique(self.phrase_keys, return_inverse=True)
        kinds = np.zeros(len(keys), np.int64)
        np.bitwise_or.at(kinds, places, self.phrase_kinds)
        return build_table(keys, kinds)


def commonest_first(keys: NDArray[np.uint64], counts: NDArray[Any]) -> NDArray[np.intp]:
    """An order that may be cut anywhere.

    Ties go by the keys' low bits. In the keys' own order, a cut would crowd one end of a key table.
    """
    return np.lexsort((keys.astype(np.uint16), -counts))


def word_keys(words: Sequence[str]) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """Each word's stem key, and its form key, which is 0 for a word with no capital."""
    keys = _features.keys_of(Tokens.from_sentences([words]))
    return keys[:, _features.STEM_KEY].copy(), keys[:, _features.FORM_KEY].copy()


def phrase_entries(
    phrases: Iterable[tuple[NDArray[np.uint64], int]],
) -> tuple[NDArray[np.uint64], NDArray[np.int64]]:
    """Table entries for phrases, each given as its stems and a kind from 0 to 7."""
    keys, values = [], []
    for stems, kind in phrases:
        if 2 <= len(stems) <= _features.LONGEST_PHRASE:
            keys.append(_features.phrase_key(stems))
            values.append(1 << kind)
            if len(stems) > 2:
                keys.append(_features.phrase_key(stems[:2]))
                values.append(_features.PHRASE_CONTINUES)
    return np.array(keys, np.uint64), np.array(values, np.int64)
