"""Which stretches of a document the teacher reads, and which of their words it thinks about."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from speedread.text import Tokens

Range = tuple[int, int]
"""A first token, and the token after the last."""

# So few tokens are not worth leaving out between two windows, or at a sentence's edge.
_SMALL_GAP = 3
_MOST_WIDENING = 8


class Page:
    """A document's tokens as Python objects."""

    def __init__(self, tokens: Tokens) -> None:
        self.text = tokens.text
        self.words = tokens.words()
        self.spans = tokens.spans()
        self.sentences = tokens.sentence_ranges()
        self._firsts = [first for first, _ in self.sentences]

    def sentence_of(self, token: int) -> int:
        return bisect_right(self._firsts, token) - 1

    def window(self, doubt: Range, reach: int) -> Range:
        """`reach` tokens to each side within the sentence, and on to the end of any name there."""
        opening, end = self.sentences[self.sentence_of(doubt[0])]
        first, stop = doubt[0] - reach, doubt[1] + reach
        for _ in range(_MOST_WIDENING):
            first -= first > opening and self._may_join(first)
            stop += stop < end and self._may_join(stop)
        return (
            first if first > opening + _SMALL_GAP else opening,
            stop if stop < end - _SMALL_GAP else end,
        )

    def _may_join(self, token: int) -> bool:
        """Whether a name may run from the token before into this one."""
        return any(not word or _has_capital(word) for word in self.words[token - 1 : token + 1])


def merged(windows: Iterable[Range]) -> list[Range]:
    result: list[Range] = []
    for first, stop in sorted(windows):
        if result and first <= result[-1][1] + _SMALL_GAP:
            result[-1] = result[-1][0], max(stop, result[-1][1])
        else:
            result.append((first, stop))
    return result


def live_words(words: Sequence[str]) -> NDArray[np.bool_]:
    """Words with a capital, a number after one, and up to two words between two.

    Only these go through the encoder's upper layers. Where no word has a capital, all do.
    """
    padded = np.array([False, False, *map(_has_capital, words), False, False])
    if not padded.any():
        return np.ones(len(words), np.bool_)
    far_before, before, own, after, far_after = (padded[i : i + len(words)] for i in range(5))
    numbers = np.array([word[:1].isdigit() for word in words])
    live: NDArray[np.bool_] = own | before & (numbers | after | far_after) | far_before & after
    return live


def _has_capital(word: str) -> bool:
    return word != word.lower()
