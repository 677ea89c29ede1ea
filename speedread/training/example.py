"""A labelled document, and the tag schemes that spell its spans token by token."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from speedread._entity import Entity
from speedread.text import Tokens, split_compounds

OUTSIDE = "O"
_OPENS = frozenset("BUS")
_CLOSES = frozenset("LEUS")
PREFIXES = _OPENS | _CLOSES | {"I"}


class Span(NamedTuple):
    """A labelled stretch, end excluded, of characters or of tokens."""

    start: int
    end: int
    label: str


@dataclass(frozen=True)
class Example:
    """A document's tokens, and its entities as sorted character spans of `tokens.text`."""

    tokens: Tokens
    spans: Sequence[Span]
    kinds: Mapping[Span, str] = field(default_factory=dict)
    """The kind of each span that is known to have one."""

    @classmethod
    def from_tags(
        cls, sentences: Sequence[Sequence[str]], tags: Iterable[Sequence[str]]
    ) -> "Example":
        """Build from each sentence's words and tags."""
        tokens = Tokens.from_sentences(sentences)
        offsets = tokens.spans()
        spans = [
            Span(offsets[first + start][0], offsets[first + end - 1][1], label)
            for (first, _), sentence_tags in zip(tokens.sentence_ranges(), tags, strict=True)
            for start, end, label in spans_of_tags(sentence_tags)
        ]
        return cls(tokens, spans)

    @classmethod
    def from_entities(cls, tokens: Tokens, entities: Iterable[Entity]) -> "Example":
        kinds = {Span(each.start, each.end, each.label): each.kind for each in entities}
        return cls(tokens, list(kinds), {span: kind for span, kind in kinds.items() if kind})

    def with_split_compounds(self) -> "Example":
        return replace(self, tokens=split_compounds(self.tokens))

    def token_spans(self) -> list[Span]:
        """The entities in token numbers: widened to whole tokens, and cut at sentence ends.

        Where two then share a token, the first keeps it.
        """
        offsets = self.tokens.spans()
        starts, ends = [start for start, _ in offsets], [end for _, end in offsets]
        stops = [stop for _, stop in self.tokens.sentence_ranges()]
        aligned = []
        free = 0
        for start, end, label in self.spans:
            first, last_stop = max(free, bisect_right(ends, start)), bisect_left(starts, end)
            while first < last_stop:
                free = min(last_stop, stops[bisect_right(stops, first)])
                aligned.append(Span(first, free, label))
                first = free
        return aligned

    def bilou_tags(self) -> list[str]:
        """One tag for each token of the document."""
        tags = [OUTSIDE] * len(self.tokens)
        for start, end, label in self.token_spans():
            prefixes = "U" if end - start == 1 else "B" + "I" * (end - start - 2) + "L"
            tags[start:end] = [f"{prefix}-{label}" for prefix in prefixes]
        return tags

    def token_kinds(self) -> list[str | None]:
        """For each token, the kind of the entity that it is in."""
        kinds: list[str | None] = [None] * len(self.tokens)
        if self.kinds:
            spans = sorted(span._replace(label=kind) for span, kind in self.kinds.items())
            for start, end, kind in Example(self.tokens, spans).token_spans():
                kinds[start:end] = [kind] * (end - start)
        return kinds


def spans_of_tags(tags: Iterable[str]) -> list[Span]:
    """One sentence's entities in token numbers, from IOB1, IOB2, BILOU or IOBES tags.

    As in conlleval, a tag that continues nothing opens an entity.
    """
    spans: list[Span] = []
    open_label = None
    for index, tag in enumerate(tags):
        if tag == OUTSIDE:
            open_label = None
            continue
        prefix, label = tag[0], tag[2:]
        start = spans.pop().start if label == open_label and prefix not in _OPENS else index
        spans.append(Span(start, index + 1, label))
        open_label = None if prefix in _CLOSES else label
    return spans


def labels_of(examples: Iterable[Example]) -> tuple[str, ...]:
    return tuple(sorted({span.label for example in examples for span in example.spans}))
