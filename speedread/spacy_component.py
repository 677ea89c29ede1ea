"""The spaCy pipeline component: `nlp.add_pipe("speedread")` sets `doc.ents`."""

from collections.abc import Callable
from functools import partial

from spacy.language import Language
from spacy.tokens import Doc, Span

import speedread


class Component:
    """Tags `doc.text`. Entities that an earlier component has set are kept."""

    def __init__(self, load: Callable[[], speedread.Tagger]) -> None:
        self._load = load
        self._tagger = load()

    def __reduce__(self) -> tuple[type["Component"], tuple[Callable[[], speedread.Tagger]]]:
        """With `n_process`, spaCy may pickle its components. Each process loads the model anew."""
        return Component, (self._load,)

    def __call__(self, doc: Doc) -> Doc:
        spans = list(doc.ents)
        taken = {token.i for span in spans for token in span}
        for entity in self._tagger(doc.text).entities:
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
        return doc


@Language.factory(
    "speedread",
    default_config={
        "model": None,
        "entities": None,
        "min_score": 0.0,
        "labels": None,
        "link": False,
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
    link: bool,
) -> Component:
    """The settings are those of `speedread.load`. The model defaults to the pipeline's language."""
    chosen = model or nlp.lang or "en"
    return Component(
        partial(
            speedread.load, chosen, entities=entities, min_score=min_score, labels=labels, link=link
        )
    )


Span.set_extension("speedread_name", default=None, force=True)
Span.set_extension("speedread_kind", default=None, force=True)
Span.set_extension("speedread_score", default=None, force=True)
