"""The bundled model `en-sieve`, and its scores."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from recipes.papers import corpora, tanl
from recipes.papers.parts_of_speech import sieves
from recipes.papers.stages import SPLITS, PaperStages, Row, span_f1
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.tags import Spans
from speedread.engines.papers.maxent.tagger import MaxentEngine
from speedread.engines.papers.sieve.tagger import SieveEngine
from speedread.modelfile import Model
from speedread.training.example import Example, Span
from speedread.training.papers.sieve.trainer import train
from speedread.training.scoring import Score

NAME = "en-sieve"
_CORPUS = "conll2003-en"
_TAUGHT_EVERY = 3
_DATA = {
    "CoNLL-2003 (Tjong Kim Sang and De Meulder 2003)": "Reuters text under a research agreement",
    "Raw news, model-labelled (Reuters, BBC, AllSides, RealTime QA to 2024)": (
        "the publishers' articles; some for research only"
    ),
    "Penn Treebank sample (Marcus et al. 1995), through the teacher": "non-commercial use only",
    "CoNLL-2000 (Tjong Kim Sang and Buchholz 2000), through the teacher": "not stated; WSJ text",
    "UD English EWT (Silveira et al. 2014), through the teacher": "CC BY-SA 4.0",
    "Lists of names (Freebase, GATE, Illinois, Kantrowitz and Ross), through the teacher": (
        "mixed; some not stated"
    ),
}


def model(stages: PaperStages) -> Model:
    def fit() -> Model:
        training_run = replace(
            stages.training_run(_CORPUS, "en"), name=f"{NAME}-1.0.0", taught=list(_taught(stages))
        )
        return _with_card(stages, train(training_run, sieves(stages)))

    return stages.model(NAME, fit)


def _with_card(stages: PaperStages, trained: Model) -> Model:
    engine = SieveEngine(trained)
    scores = {
        f"{_CORPUS} {split} F1": round(span_f1(engine.spans(batch)[0], spans), 2)
        for split, (batch, spans, _) in zip(SPLITS, stages.gold(_CORPUS, trained), strict=True)
    }
    return replace(trained, card={"data": _DATA, "scores": scores})


def table(stages: PaperStages) -> list[Row]:
    trained = model(stages)
    engine = SieveEngine(trained)
    scores = [
        (
            _token_f1(engine.chunker.chunks(batch), spans),
            span_f1(engine.classify(batch, spans)[0], spans),
            span_f1(engine.spans(batch)[0], spans),
        )
        for batch, spans, _ in stages.gold(_CORPUS, trained)
    ]
    chunks, types, entities = zip(*scores, strict=True)
    return [
        Row("Chunks, F1 over tokens", (94.49, 93.12), chunks),
        Row("Entities, on gold chunks", (91.98, None), types),
        Row("Entities", (83.35, 78.28), entities),
    ]


def _token_f1(found: Spans, gold: Spans) -> float:
    ours, theirs = found.tokens(), gold.tokens()
    return Score.of(len(np.intersect1d(ours, theirs)), len(ours), len(theirs)).f1


def _taught(stages: PaperStages) -> Iterator[Example]:
    """Like `label_with`, but many articles to a batch, which is several times as fast."""
    teacher = MaxentEngine(tanl.english(stages, lists=True))
    for group in islice(corpora.raw_news(stages.data), 0, None, _TAUGHT_EVERY):
        batch = TokenBatch(group)
        spans, _ = teacher.spans(batch)
        found: list[list[Span]] = [[] for _ in group]
        for document, start, end, label in zip(
            batch.document[spans.starts].tolist(),
            batch.offsets[spans.starts, 0].tolist(),
            batch.offsets[spans.ends - 1, 1].tolist(),
            spans.labels.tolist(),
            strict=True,
        ):
            found[document].append(Span(start, end, teacher.labels[label]))
        yield from map(Example, group, found)
