"""Documents as the encoder reads them: runs of whole sentences, in subwords."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from tokenizers import Tokenizer
from torch import Tensor

from speedread.text import Tokens

_LONGEST_PIECE = 126
_LONGEST_WORD = 8
_UNCASED, _LOWER, _CAPITALISED, _UPPER, _MIXED = range(5)
# Each casing, within a line and at its start. The encoder itself sees neither capitals nor lines.
CASINGS = 10


@dataclass(frozen=True)
class Piece:
    document: int
    first: int
    """The number of its first token in the document."""
    subwords: NDArray[np.int64]
    casings: NDArray[np.int64]
    live: NDArray[np.bool_]
    heads: NDArray[np.int64]
    """For each token, the place of its first subword, which carries the tag."""

    @property
    def tokens(self) -> slice:
        return slice(self.first, self.first + len(self.heads))


@dataclass(frozen=True)
class Padded:
    subwords: Tensor
    casings: Tensor
    present: Tensor
    live: Tensor
    heads: Tensor

    @classmethod
    def of(cls, pieces: Sequence[Piece]) -> "Padded":
        lengths = np.array([len(piece.subwords) for piece in pieces])
        present = np.arange(lengths.max()) < lengths[:, None]

        def padded(rows: list[NDArray[np.generic]]) -> Tensor:
            values = np.zeros(present.shape, rows[0].dtype)
            values[present] = np.concatenate(rows)
            return torch.from_numpy(values)

        heads = [piece.heads + number * lengths.max() for number, piece in enumerate(pieces)]
        return cls(
            padded([piece.subwords for piece in pieces]),
            padded([piece.casings for piece in pieces]),
            torch.from_numpy(present),
            padded([piece.live for piece in pieces]),
            torch.from_numpy(np.concatenate(heads)),
        )


class Cutter:
    def __init__(self, folder: Path) -> None:
        self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
        self._tokenizer.no_padding()
        self._opener, self._closer = self._tokenizer.encode("").ids
        self._describe = lru_cache(maxsize=1 << 18)(self._describe_afresh)

    def __call__(self, documents: Sequence[Tokens]) -> list[Piece]:
        return [piece for each in enumerate(documents) for piece in self._cut(*each)]

    def _describe_afresh(self, word: str) -> tuple[list[int], int]:
        # An empty token is a compound's joint.
        subwords = self._tokenizer.encode(word or "-", add_special_tokens=False).ids
        return subwords[:_LONGEST_WORD] or [self._closer], _casing(word)

    def _cut(self, document: int, tokens: Tokens) -> Iterator[Piece]:
        if not len(tokens):
            return
        words, spans = list(map(self._describe, tokens.words())), tokens.spans()
        sizes = np.array([len(subwords) for subwords, _ in words])
        casings = np.array([casing for _, casing in words])
        live = _near_capitals(casings)
        for first, _ in tokens.sentence_ranges():
            if not first or "\n" in tokens.text[spans[first - 1][1] : spans[first][0]]:
                casings[first] += CASINGS // 2
        ends = np.cumsum(sizes)
        stops = np.array([stop for _, stop in tokens.sentence_ranges()])
        first = 0
        while first < len(words):
            done = ends[first] - sizes[first]
            stop = int(np.searchsorted(ends, done + _LONGEST_PIECE, side="right"))
            whole = stops[(first < stops) & (stops <= stop)]
            stop = int(whole[-1]) if len(whole) else stop
            part = slice(first, stop)
            subwords = [each for word, _ in words[part] for each in word]
            yield Piece(
                document,
                first,
                np.array([self._opener, *subwords, self._closer]),
                np.pad(casings[part].repeat(sizes[part]), 1),
                np.pad(live[part].repeat(sizes[part]), 1, constant_values=(True, False)),
                ends[part] - sizes[part] - done + 1,
            )
            first = stop


def _casing(word: str) -> int:
    if word.islower():
        return _LOWER
    if word.istitle():
        return _CAPITALISED
    if word.isupper():
        return _UPPER
    return _UNCASED if word == word.lower() else _MIXED


def _near_capitals(casings: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Words with a capital, a number or mark after one, and up to two words between two."""
    capital = np.pad(casings > _LOWER, 2)
    far_before, before, own, after, far_after = (capital[i : i + len(casings)] for i in range(5))
    near: NDArray[np.bool_] = (
        own | before & ((casings == _UNCASED) | after | far_after) | far_before & after
    )
    return near


def in_batches(pieces: Sequence[Piece], subwords: int) -> list[list[Piece]]:
    """Pieces of like length together, so that little is padding."""
    batches: list[list[Piece]] = []
    for piece in sorted(pieces, key=lambda piece: len(piece.subwords)):
        if not batches or (len(batches[-1]) + 1) * len(piece.subwords) > subwords:
            batches.append([])
        batches[-1].append(piece)
    return batches
