"""What is known of words and phrases apart from labelled text. It shapes rows, then is dropped."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from speedread.engines.window import _features
from speedread.engines.window.keytable import build_table
from speedread.text import Tokens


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

    def phrase_table(self) -> NDArray[np.uint64]:
        keys, places = np.unique(self.phrase_keys, return_inverse=True)
        kinds = np.zeros(len(keys), np.int64)
        np.bitwise_or.at(kinds, places, self.phrase_kinds)
        return build_table(keys, kinds)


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
