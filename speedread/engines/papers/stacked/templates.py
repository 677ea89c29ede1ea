"""What a rule may ask about. Winnow's features are the same questions.

A model names its templates, so these lists can change without harm to released models.
"""

import re
from itertools import product
from typing import NamedTuple

import numpy as np

from speedread.engines.papers.common.arrays import Array, Ints, Keys, combine
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.words import ATTRIBUTES

REACH = 3
CHUNK = "chunk"
_ATOM = re.compile(r"(\w+):(-?[0-3])(?:\.\.(-?[0-3]))?")
_LONGEST = 8

# "code" is the two capitalisation codes together. "a:-3..-1" asks about any of three places.
MORPHOLOGICAL = (
    "code:0",
    "shape:0",
    "code:0 case:-1",
    "code:0 case:-1 case:1",
    *(f"{side}{length}:0 case:0" for side in ("prefix", "suffix") for length in range(1, 5)),
)
_ALONE = (
    "form:0",
    "code:0",
    "shape:0",
    "form:-1 form:0",
    "form:0 form:1",
    "form:-1 code:0",
    "code:0 form:1",
    "form:0 code:1",
    "code:-1 form:0",
    "code:-1 code:0",
    "code:0 code:1",
    "code:-1 code:0 code:1",
    "case:-1 form:0 case:1",
    "case:0 form:1 case:2",
    "case:-2 form:-1 case:0",
    "form:-2 form:-1 case:0",
    "case:0 form:1 form:2",
    "form:-1 case:0 form:1",
    "form:0 form:1 case:2",
    "case:0 form:-3..-1",
    "case:0 form:1..3",
    "suffix3:0 case:0",
)
_WITH_CHUNKS = (
    "chunk:-1",
    "chunk:1",
    "chunk:-1 chunk:1",
    "chunk:-2 chunk:-1",
    "chunk:1 chunk:2",
    "chunk:-3..-1",
    "chunk:1..3",
)
CONTEXTUAL = (
    *_ALONE,
    *_WITH_CHUNKS,
    *(
        f"{words} {chunks}"
        for words in ("form:0", "code:0", "form:-1 case:0", "case:0 form:1")
        for chunks in _WITH_CHUNKS[:5]
    ),
    "form:-2 form:0 chunk:-1",
    "form:-2 form:-1 chunk:-2",
    "form:-1 form:0 chunk:-1",
    "form:0 form:1 chunk:-1",
    "form:-1 form:0 chunk:1",
    "form:0 code:1 chunk:-1",
    "form:0 case:2 chunk:-1",
    "code:-1 form:0 chunk:1",
    "code:-1 code:0 chunk:-1",
    "code:0 code:1 chunk:1",
    "form:0 chunk:-2 chunk:-1 chunk:1",
    "form:0 chunk:-1 chunk:1 chunk:2",
    "case:0 chunk:-3 chunk:-2 chunk:-1",
    "case:0 chunk:1 chunk:2 chunk:3",
)


class Question(NamedTuple):
    """One way to ask a template: the hash of its words, and where it looks at chunk tags."""

    words: Keys
    chunk_offsets: tuple[int, ...]


class Template:
    def __init__(self, text: str) -> None:
        self.text = text
        atoms = []
        for part in text.split():
            match = _ATOM.fullmatch(part)
            if not match or match[1] not in (*ATTRIBUTES, "code", CHUNK):
                raise ValueError(f"{part!r} is not part of a template")
            places = range(int(match[2]), int(match[3] or match[2]) + 1)
            atoms.append([(match[1], place) for place in places])
        if not 0 < len(atoms) <= _LONGEST or not all(atoms) or text.count("..") > 1:
            raise ValueError(f"{text!r} is not a template")
        self._ways = list(product(*atoms))

    def questions(self, batch: TokenBatch) -> list[Question]:
        return [
            Question(
                combine(batch.everywhere, *(batch.at(*atom) for atom in way if atom[0] != CHUNK)),
                tuple(offset for name, offset in way if name == CHUNK),
            )
            for way in self._ways
        ]


class Chunks:
    """A batch's chunk tags, which rules change in place."""

    def __init__(self, batch: TokenBatch, tags: Ints, size: int) -> None:
        # Sentences lie apart, with edges between them, so that a neighbour is one addition away.
        self._places: Array = np.arange(len(batch)) + REACH * (batch.sentence + 1)
        self._padded = np.full(self._places[-1] + REACH + 1, size, np.int32)
        self._padded[self._places] = tags

    def __getitem__(self, tokens: Array | slice) -> Ints:
        return self._padded.take(self._places[tokens])

    def __setitem__(self, tokens: Array, tag: int) -> None:
        self._padded[self._places[tokens]] = tag

    def around(self, tokens: Array | slice, offsets: tuple[int, ...]) -> Keys:
        """The hash of the tokens' own tags and of those at the offsets."""
        places = self._places[tokens]
        return combine(*(self._padded[places + offset] for offset in (0, *offsets)))
