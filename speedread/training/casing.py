"""Text as headlines and speech transcripts have it, for training and for scoring."""

from collections.abc import Callable
from functools import lru_cache

from speedread.text import Tokenizer
from speedread.training.example import Example, Span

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


def spoken(word: str) -> str:
    """A token as a speech transcript has it: in lower case, or gone if it is punctuation."""
    if any(map(str.isalnum, word)) or word in ("&", "$", "%"):
        return word.lower().replace(".", "")
    return ""


def rewritten(
    example: Example,
    tokenizer: Tokenizer,
    rewrite: Callable[[str], str],
    *,
    one_line: bool = False,
) -> Example:
    """Rewrite the raw text token by token, tokenize it afresh, and carry the spans over."""
    text = example.tokens.text.replace("\n", " ") if one_line else example.tokens.text
    result = ""
    places: list[int] = []
    for start, end in example.tokens.spans():
        gap, word = text[len(places) : start], rewrite(text[start:end]) or " "
        places += [len(result) + min(i, len(gap + word)) for i in range(end - len(places))]
        result += gap + word
    places += [len(result)] * (len(text) + 1 - len(places))
    spans = []
    for start, end, label in example.spans:
        found = result[places[start] : places[end]]
        spans.append(
            Span(places[end] - len(found.lstrip()), places[start] + len(found.rstrip()), label)
        )
    return Example(tokenizer(result), spans)


RECASINGS: dict[str, Callable[[str], str]] = {
    "title": capitalise,
    "headline": headline,
    "upper": str.upper,
    "lower": str.lower,
}
