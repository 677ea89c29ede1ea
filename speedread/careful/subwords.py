"""Windows of a document as the encoder takes them: packed together, in subwords.

The adapters were trained on what this module gives, so a change here needs new adapters.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import regex
from numpy.typing import NDArray
from tokenizers import Tokenizer, models

from speedread.careful.windows import Page, Range, live_words

LONGEST_PIECE = 160
_MOST_SUBWORDS, _MOST_CHARACTERS = 6, 40
_CACHED_WORDS = 1 << 16
# The plain marks take one subword, where the curly ones take two or three.
_PLAIN_MARKS = str.maketrans("‘’“”„«»–—‑", '\'\'"""""---')
_INVISIBLE = regex.compile(r"[\p{Cf}\p{Cs}\p{Cc}]")


class Piece(NamedTuple):
    subwords: NDArray[np.int64]
    live: NDArray[np.bool_]
    """For each subword, whether the upper layers update it."""
    tokens: NDArray[np.int64]
    """The numbers of its tokens in the document."""
    heads: NDArray[np.int64]
    """For each token, the place of its first subword, which carries the tag."""


class Cutter:
    def __init__(self, tokenizer: Path) -> None:
        self._tokenizer = Tokenizer.from_file(str(tokenizer))
        # A text that holds "<s>" means those three characters.
        self._tokenizer.encode_special_tokens = True
        self._marks_every_word = isinstance(self._tokenizer.model, models.Unigram)
        self._opener, self._separator = self._tokenizer.encode("").ids
        self._subwords = lru_cache(_CACHED_WORDS)(self._subwords_afresh)

    def __call__(self, page: Page, windows: Sequence[Range]) -> Iterator[Piece]:
        """Windows share a piece where they fit, so that each is read in the light of the rest."""
        held: list[tuple[int, Sequence[int], bool]] = []
        size = 0
        for window in windows:
            words = list(self._words(page, *window))
            if held and size + sum(len(word[1]) for word in words) > LONGEST_PIECE:
                yield self._piece(held)
                held, size = [], 0
            for word in words:
                if size + len(word[1]) > LONGEST_PIECE:
                    yield self._piece(held)
                    held, size = [], 0
                held.append(word)
                size += len(word[1])
        if size:
            yield self._piece(held)

    def _words(
        self, page: Page, first: int, stop: int
    ) -> Iterator[tuple[int, Sequence[int], bool]]:
        """Each token's number, subwords and liveness. Token -1 ends a line or the window."""
        words, spans = page.words, page.spans
        for token, live in enumerate(live_words(words[first:stop]).tolist(), first):
            gap = page.text[spans[token - 1][1] : spans[token][0]] if token > first else " "
            if "\n" in gap:
                yield -1, (self._separator,), False
            # An empty token is a compound's joint.
            spaced = bool(gap and words[token] and (token == first or words[token - 1]))
            yield token, self._subwords(words[token][:_MOST_CHARACTERS] or "-", spaced), live
        yield -1, (self._separator,), False

    def _subwords_afresh(self, word: str, spaced: bool) -> Sequence[int]:
        word, tokenizer = _INVISIBLE.sub("", word).translate(_PLAIN_MARKS), self._tokenizer
        if self._marks_every_word and not spaced:
            parts = tokenizer.model.tokenize(tokenizer.normalizer.normalize_str(word))
            subwords = [part.id for part in parts]
        else:
            space = " " * (spaced and not self._marks_every_word)
            subwords = tokenizer.encode(space + word, add_special_tokens=False).ids
        return subwords[:_MOST_SUBWORDS] or [self._separator]

    def _piece(self, words: Sequence[tuple[int, Sequence[int], bool]]) -> Piece:
        numbers, parts, live = zip((-1, (self._opener,), False), *words, strict=True)
        tokens, sizes = np.array(numbers), np.array(list(map(len, parts)))
        subwords = np.array([subword for part in parts for subword in part])
        heads = np.cumsum(sizes) - sizes
        # The opener is live, so that the upper layers never run on nothing.
        alive = np.repeat([True, *live[1:]], sizes)
        return Piece(subwords, alive, tokens[tokens >= 0], heads[tokens >= 0])
