"""The tokens of one document or many, as columns with a value for each token."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from speedread.engines.papers.common._gather import gather
from speedread.engines.papers.common._index import Index, hash_text, hash_words
from speedread.engines.papers.common.arrays import Array, Ints, Keys, Mask, combine
from speedread.engines.papers.common.words import (
    ATTRIBUTES,
    CLOSING_QUOTE,
    FLAGS,
    OPENING_QUOTE,
    describe,
)
from speedread.text import Tokens

EDGE = hash_text("beyond the sentence")


class TokenBatch:
    """`words` are the distinct words, and `types` says which of them each token is."""

    def __init__(self, documents: Sequence[Tokens]) -> None:
        self.words, self.types, self.first, self.offsets = gather(documents)
        self._lengths = [len(each) for each in documents]
        self._columns: dict[str, Keys] = {}
        self._neighbours: dict[int, tuple[Array, Mask]] = {}

    def __len__(self) -> int:
        return len(self.types)

    def __getitem__(self, attribute: str) -> Keys:
        """One of the word's `ATTRIBUTES`, or a column that was added."""
        if attribute not in self._columns:
            self[attribute] = self._described[:, ATTRIBUTES.index(attribute)].take(self.types)
        return self._columns[attribute]

    def __setitem__(self, attribute: str, values: Keys) -> None:
        self._columns[attribute] = values

    def flag(self, name: str) -> Mask:
        bit = np.uint64(1 << FLAGS.index(name))
        flagged: Mask = (self._described[:, -1] & bit != 0).take(self.types)
        return flagged

    def at(self, attribute: str, offset: int) -> Keys:
        """An attribute of the token so many places on."""
        return self.shift(self[attribute], offset, EDGE)

    def shift(self, values: Array, offset: int, edge: int = 0) -> Array:
        """For each token, the value so many places on, or `edge` beyond its sentence."""
        if offset == 0:
            return values
        if offset not in self._neighbours:
            places = np.arange(len(self)) + offset
            clipped = places.clip(0, max(len(self) - 1, 0))
            outside = (places != clipped) | (self.sentence[clipped] != self.sentence)
            self._neighbours[offset] = clipped, outside
        places, outside = self._neighbours[offset]
        shifted = values.take(places, axis=0)
        shifted[outside] = edge
        return shifted

    def elsewhere(self, mask: Mask) -> Mask:
        """Whether the mask holds at another occurrence of the word in the same document."""
        others: Mask = np.bincount(self.repeats, mask)[self.repeats] > mask
        return others

    @property
    def everywhere(self) -> Mask:
        return np.ones(len(self), bool)

    @cached_property
    def word_keys(self) -> Keys:
        """The form of each of `words`, without the cost of the other attributes."""
        return hash_words(self.words)

    @cached_property
    def document(self) -> Array:
        return np.repeat(np.arange(len(self._lengths)), self._lengths)

    @cached_property
    def sentence(self) -> Array:
        return np.cumsum(self.first) - 1

    @cached_property
    def position(self) -> Array:
        """Each token's place in its sentence, from 0."""
        return np.arange(len(self)) - latest(self.first)

    @cached_property
    def quoted(self) -> Mask:
        opening, closing = (self["form"] == hash_text(q) for q in (OPENING_QUOTE, CLOSING_QUOTE))
        inside: Mask = opening[latest(opening | closing | self.first)] & ~opening
        return inside

    @cached_property
    def repeats(self) -> Ints:
        """A number that the occurrences of a word in one document share, whatever their case."""
        return Index().rows(combine(self.document, self["lower"]), grow=True)

    @cached_property
    def _described(self) -> Keys:
        return describe(self.words)


def latest(mask: Mask) -> Array:
    """For each place, the last one up to it where the mask holds, or 0."""
    return np.maximum.accumulate(np.arange(len(mask)) * mask)
