"""The spaCy pipeline component: `nlp.add_pipe("speedread")` sets `doc.ents`."""

from collections.abc import Iterator

from spacy.language import Language
from spacy.tokens import Doc, Span

import speedread

VALUES = "speedread_values"


class Component:
    """Tags `doc.text`. Entities that an earlier component has set are kept."""

    def __init__(self, tagger: speedread.Tagger, reads_values: bool = False) -> None:
        self._tagger = tagger
        self._reads_values = reads_values

    def __call__(self, doc: Doc) -> Doc:
        spans = list(doc.ents)
        taken = {token.i for span in spans for token in span}
        tagged = self._tagger(doc.text, published=doc._.speedread_published)
        for entity in tagged.entities:
            # Where spaCy's tokens are coarser than ours, the entity grows to fill them.
            span = doc.char_span(
                entity.start, entity.end, entity.label, entity.id or "", alignment_mode="expand"
            )
            if span is not None and taken.isdisjoint(range(span.start, span.end)):
                taken.update(range(span.start, span.end))
                span._.speedread_name = entity.name
                span._.speedread_score = entity.score
                span._.speedread_kind = entity.kind
                spans.append(span)
        doc.set_ents(spans)
        if self._reads_values:
            doc.spans[VALUES] = list(_value_spans(doc, tagged.values))
        return doc


def _value_spans(doc: Doc, values: list[speedread.Value]) -> Iterator[Span]:
    for value in values:
        span = doc.char_span(value.start, value.end, value.label, alignment_mode="expand")
        if span is not None:
            span._.speedread_value = value.value
            span._.speedread_upper = value.upper
            span._.speedread_unit = value.unit
            yield span


@Language.factory(
    "speedread",
    default_config={
        "model": None,
        "entities": None,
        "min_score": 0.0,
        "labels": None,
        "link": False,
        "careful": False,
        "careful_folder": None,
        "values": False,
    },
    assigns=["doc.ents", "token.ent_iob", "token.ent_type", "token.ent_kb_id"],
)
def make_component(
    nlp: Language,
    name: str,
    model: str | None,
    entities: str | None,
    min_score: float,
    labels: list[str] | None,
    link: bool | str,
    careful: bool = False,
    careful_folder: str | None = None,
    values: bool = False,
) -> Component:
    """The settings are those of `speedread.load`. The model defaults to the pipeline's language."""
    tagger = speedread.load(
        model or nlp.lang or "en",
        entities=entities,
        min_score=min_score,
        labels=labels,
        link=link,
        careful=careful,
        careful_folder=careful_folder,
        values=values,
    )
    return Component(tagger, values)


Doc.set_extension("speedread_published", default=None, force=True)
for _field in ("name", "kind", "score", "value", "upper", "unit"):
    Span.set_extension(f"speedread_{_field}", default=None, force=True)
