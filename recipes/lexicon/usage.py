"""How raw text uses each word: how often it has a capital, and among which neighbours."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd

from speedread.engines.window import _features
from speedread.engines.window.keytable import build_table
from speedread.text import Tokens

_CONTEXT_WORDS = 5000
_CAPITALS_COLUMN = 3
_OFFSETS = (-2, -1, 1, 2)
_LEAST_FORM_COUNT = 15
# A form that has more than this share of its stem's uses needs no row of its own.
_MOST_FORM_SHARE = 0.85


@dataclass(frozen=True)
class Usage:
    keys: NDArray[np.uint64]
    """Stems, and the capitalised forms that differ from their stem; the most frequent first."""
    stems: NDArray[np.uint64]
    numbers: NDArray[np.float32]

    def save(self, path: Path) -> None:
        with path.open("wb") as file:
            np.savez(file, keys=self.keys, stems=self.stems, numbers=self.numbers)

    @classmethod
    def load(cls, path: Path) -> "Usage":
        with np.load(path) as arrays:
            return cls(**arrays)

    def of_names(self) -> tuple[NDArray[np.uint64], NDArray[np.float32]]:
        """The stems that mostly have a capital, and their numbers."""
        chosen = (self.keys == self.stems) & (self.numbers[:, _CAPITALS_COLUMN] > 0.5)
        return self.keys[chosen], self.numbers[chosen]


def count_usage(documents: Iterable[Tokens], least: int, dimensions: int) -> Usage:
    columns = [_features.STEM_KEY, _features.FORM_KEY]
    parts = [
        (stream.keys[:, columns], stream.normal_case & (np.roll(stream.tokens, 1) >= 0))
        for stream in map(_features.stream_of, documents)
    ]
    text, telling = (np.concatenate(each) for each in zip(*parts, strict=True))
    del parts
    keys, counts = _vocabulary(text, least)
    rows = _features.values_of(build_table(keys, np.arange(len(keys))), text)
    capitalised = text[:, 1] != 0
    stems = keys.copy()
    stems[rows[rows[:, 1] >= 0, 1]] = text[rows[:, 1] >= 0, 0]
    del text

    def tally(chosen: NDArray[np.bool_]) -> NDArray[np.int64]:
        return np.bincount(rows[chosen].ravel() + 1, minlength=len(keys) + 1)[1:]

    # A sentence's first word says nothing about capitals, and neither does a headline's.
    with_capital, without = tally(telling & capitalised), tally(telling & ~capitalised)
    facts = [
        np.ones(len(keys)),
        stems != keys,
        np.log(counts) / 8,
        (with_capital + 0.5) / (with_capital + without + 1) * 2 - 1,
        np.log((with_capital + 0.5) / (without + 0.5)) / 4,
        (with_capital + without) / counts,
    ]
    vectors = _vectors(_neighbours(rows, capitalised, len(keys)), dimensions)
    return Usage(keys, stems, np.column_stack([*facts, vectors]).astype(np.float32))


def _vocabulary(
    text: NDArray[np.uint64], least: int
) -> tuple[NDArray[np.uint64], NDArray[np.int64]]:
    stems, stem_counts = np.unique(text[:, 0], return_counts=True)
    capitalised = text[text[:, 1] != 0]
    forms, first, form_counts = np.unique(capitalised[:, 1], return_index=True, return_counts=True)
    share = form_counts / stem_counts[np.searchsorted(stems, capitalised[first, 0])]
    kept = np.concatenate(
        [
            (stem_counts >= least) & (stems != 0),
            (form_counts >= _LEAST_FORM_COUNT) & (share <= _MOST_FORM_SHARE),
        ]
    )
    keys, counts = np.append(stems, forms)[kept], np.append(stem_counts, form_counts)[kept]
    order = np.argsort(-counts, kind="stable")
    return keys[order], counts[order]


def _neighbours(
    rows: NDArray[np.int32], capitalised: NDArray[np.bool_], size: int
) -> sparse.csr_array:
    """Counts of each key's neighbours by position. A rare neighbour counts only by its case."""
    contexts = np.where(rows[:, 1] >= 0, rows[:, 1], rows[:, 0])
    rare = (contexts < 0) | (contexts >= _CONTEXT_WORDS)
    contexts[rare] = _CONTEXT_WORDS + capitalised[rare]
    width = _CONTEXT_WORDS + 2
    blocks = []
    for offset in _OFFSETS:
        shifted = np.roll(contexts, -offset)
        pairs = [(each.astype(np.int64) * width + shifted)[each >= 0] for each in rows.T]
        cells, counts = np.unique(np.concatenate(pairs), return_counts=True)
        blocks.append(
            sparse.csr_array((counts, np.divmod(cells, width)), (size, width), np.float32)
        )
    return sparse.hstack(blocks, format="csr")


def _vectors(counts: sparse.csr_array, dimensions: int) -> NDArray[np.float32]:
    """The leading singular vectors of positive pointwise mutual information."""
    contexts = counts.sum(0) ** 0.75
    words = np.repeat(counts.sum(1), np.diff(counts.indptr))
    expected = words * (contexts / contexts.sum())[counts.indices]
    counts.data = np.log(counts.data / expected).clip(min=0).astype(np.float32)
    counts.eliminate_zeros()
    left, values, _ = randomized_svd(normalize(counts), dimensions, n_iter=3, random_state=0)
    vectors = left * np.sqrt(values)
    scaled: NDArray[np.float32] = normalize(vectors - vectors.mean(0)) * np.sqrt(dimensions) / 2
    return scaled
