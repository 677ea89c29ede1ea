"""Brings a public corpus's labels closer to our rules, which are in docs/models.md."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from recipes.lexicon.gazetteers import countries
from recipes.sources import Data
from speedread._entity import Entity
from speedread.text import Tokens
from speedread.training.example import Example, Span


def in_our_conventions(
    examples: Sequence[Example], data: Data, not_names: Collection[str]
) -> list[Example]:
    """A country is a place even where it acts or plays, and a bare "Government" is no name."""
    places = countries(data)

    def mended(example: Example) -> Example:
        texts = [example.tokens.text[span.start : span.end] for span in example.spans]
        spans = [
            span._replace(label="LOC") if span.label == "ORG" and text in places else span
            for span, text in zip(example.spans, texts, strict=True)
            if text.lower() not in not_names
        ]
        return replace(example, spans=spans)

    return list(map(mended, examples))


def with_misc(example: Example, find: Callable[[Tokens], Sequence[Entity]]) -> Example:
    """A model's MISC, wherever a corpus that has no such label has no entity."""
    kinds = {
        Span(each.start, each.end, each.label): each.kind
        for each in find(example.tokens)
        if each.kind and not any(each.start < s.end and s.start < each.end for s in example.spans)
    }
    return Example(example.tokens, sorted([*example.spans, *kinds]), kinds)
