"""Entities as arrays of token numbers, and the tag schemes that spell them."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from speedread.engines.papers.common.arrays import Array, Floats, Ints, Mask

# Finite, so that some path always exists.
FORBIDDEN = -1e4


class Spans(NamedTuple):
    """Sorted stretches of a batch's tokens, end excluded, and the number of each one's label."""

    starts: Array
    ends: Array
    labels: Array

    @classmethod
    def of_runs(cls, inside: Mask, breaks: Mask) -> "Spans":
        """The longest runs of tokens that are inside, starting anew at each break. No labels."""
        joined = np.zeros(len(inside) + 1, bool)
        joined[1:-1] = inside[1:] & inside[:-1] & ~breaks[1:]
        starts = np.flatnonzero(inside & ~joined[:-1])
        return cls(starts, np.flatnonzero(inside & ~joined[1:]) + 1, np.zeros_like(starts))

    @property
    def lengths(self) -> Array:
        lengths: Array = self.ends - self.starts
        return lengths

    def tokens(self) -> Array:
        """The number of every token that is in a span."""
        numbers: Array = np.arange(self.lengths.sum()) + self.spread(self.starts - self._firsts())
        return numbers

    def spread(self, values: Array) -> Array:
        """Each span's value, for each of `tokens()`."""
        return np.repeat(values, self.lengths, axis=0)

    def reduce(self, operation: np.ufunc, values: Array) -> Array:
        """One value for each span, from one for each of `tokens()`."""
        reduced: Array = operation.reduceat(values, self._firsts(), axis=0)
        return reduced

    def select(self, mask: Mask) -> "Spans":
        return Spans(*(column[mask] for column in self))

    def unlabelled(self) -> "Spans":
        return self._replace(labels=np.zeros_like(self.labels))

    def _firsts(self) -> Array:
        firsts: Array = np.cumsum(self.lengths) - self.lengths
        return firsts


class Scheme:
    """Tag 0 is outside. Each label then has a tag for each prefix: "I", "BI" or "BIEU"."""

    def __init__(self, labels: int, prefixes: str) -> None:
        self._prefixes = prefixes
        self.size = 1 + labels * len(prefixes)
        self._prefix = np.array(["O", *prefixes * labels])
        self.label = (np.arange(self.size) - 1) // len(prefixes)
        """Each tag's label, or -1."""

    def encode(self, spans: Spans, length: int) -> Ints:
        tags = np.zeros(length, np.int32)
        base = 1 + spans.labels * len(self._prefixes)
        tags[spans.tokens()] = spans.spread(base) + self._prefixes.index("I")
        single = spans.lengths == 1
        for prefix, places, chosen in (
            ("B", spans.starts, slice(None)),
            ("E", spans.ends - 1, ~single),
            ("U", spans.starts, single),
        ):
            if prefix in self._prefixes:
                tags[places[chosen]] = base[chosen] + self._prefixes.index(prefix)
        return tags

    def decode(self, tags: Ints, first: Mask) -> Spans:
        """As in conlleval, a tag that continues nothing opens an entity."""
        labels = self.label[tags]
        breaks = first | self._has("BU")[tags]
        breaks[1:] |= (labels[1:] != labels[:-1]) | self._has("EU")[tags[:-1]]
        spans = Spans.of_runs(tags > 0, breaks)
        return spans._replace(labels=labels[spans.starts])

    @cached_property
    def penalties(self) -> tuple[Floats, Floats]:
        """What it costs for a tag to follow a tag or the start, and to end a sentence."""
        continues = self._has("IE") & ("B" in self._prefixes)
        unfinished = self._has("BI") & ("E" in self._prefixes)
        continued = self._has("BI")[:, None] & (self.label[:, None] == self.label)
        legal = np.where(continues, continued, ~unfinished[:, None])
        illegal = ~np.vstack([legal, ~continues])
        return illegal * np.float32(FORBIDDEN), unfinished * np.float32(FORBIDDEN)

    def _has(self, prefixes: Sequence[str]) -> Mask:
        return np.isin(self._prefix, list(prefixes))
