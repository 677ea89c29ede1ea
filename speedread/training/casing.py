"""Text as headlines and speech transcripts have it, for training and for scoring."""

from collections.abc import Callable
from functools import lru_cache

_MINOR_WORDS = frozenset(
    ["a", "an", "and", "as", "at", "but", "by", "for", "in", "of", "on", "or", "the", "to"]
)


@lru_cache(maxsize=1 << 16)
def capitalise(word: str) -> str:
    """A token as it stands when every word starts with a capital."""
    if word in ("n't", "n’t"):
        return word
    return "-".join(part[:1].upper() + part[1:] for part in word.split("-"))


def headline(word: str) -> str:
    """A token as it stands when all but the minor words start with a capital."""
    return word if word in _MINOR_WORDS else capitalise(word)


def is_punctuation(word: str) -> bool:
    return not any(map(str.isalnum, word)) and word not in ("&", "$", "%")


RECASINGS: dict[str, Callable[[str], str]] = {
    "title": capitalise,
    "headline": headline,
    "upper": str.upper,
    "lower": str.lower,
}
