"""The stacked engine on Spanish and Dutch: the paper's tables 2 to 5."""

from functools import partial

from recipes.papers.stages import PaperStages, Row, span_f1
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.common.tags import Scheme
from speedread.engines.papers.stacked.chunker import Chunker
from speedread.engines.papers.stacked.tagger import BOUNDARIES, StackedEngine
from speedread.modelfile import Model
from speedread.training.papers.common.gold import Gold, model_of
from speedread.training.papers.stacked.trainer import WINNOW_PASSES, train, train_chunker

_MEASURES = ("boundaries by TBL", "boundaries by TBL + Winnow", "on gold boundaries", "entities")
_PAPER = {
    ("Spanish", "es"): ((90.26, None), (None, None), (83.52, None), (76.49, 79.05)),
    ("Dutch", "nl"): ((88.03, None), (None, None), (81.30, None), (73.30, 74.99)),
}


def table(stages: PaperStages) -> list[Row]:
    rows = _in_one_step(stages)
    for (language, code), paper in _PAPER.items():
        corpus = f"conll2002-{code}"
        model = stages.model(f"stacked-{code}", partial(train, stages.training_run(corpus, code)))
        engine = StackedEngine(model)
        scores = zip(*(_scores(engine, gold) for gold in stages.gold(corpus, model)), strict=True)
        rows += map(Row, (f"{language}, {measure}" for measure in _MEASURES), paper, scores)
    return rows


def _scores(engine: StackedEngine, gold: Gold) -> list[float]:
    batch, spans, _ = gold
    boundaries = engine.chunker.by_rules(batch)[:], engine.chunker.tags(batch)
    return [
        *(span_f1(BOUNDARIES.decode(tags, batch.first), spans.unlabelled()) for tags in boundaries),
        span_f1(engine.classify(batch, spans)[0], spans),
        span_f1(engine.spans(batch)[0], spans),
    ]


def _in_one_step(stages: PaperStages) -> list[Row]:
    """Table 2, where the rules and Winnow choose the types as well as the boundaries."""
    training_run = stages.training_run("conll2002-es", "es")
    gold = Gold.of_run(training_run)
    scheme = Scheme(len(gold.labels), "BI")

    def fit() -> Model:
        store, truth = Store(), scheme.encode(gold.spans, len(gold.batch))
        train_chunker(store, gold.batch, truth, scheme.size, WINNOW_PASSES, training_run.seed)
        return model_of(training_run, "none", store)

    model = stages.model("stacked-es-one-step", fit)
    chunker = Chunker(Store.of(model), scheme.size)
    scores = [
        [
            span_f1(scheme.decode(tags, batch.first), spans)
            for tags in (chunker.by_rules(batch)[:], chunker.tags(batch))
        ]
        for batch, spans, _ in stages.gold("conll2002-es", model)
    ]
    names = "Spanish, in one step by TBL", "Spanish, in one step by TBL + Winnow"
    return list(map(Row, names, ((71.88, None), (73.49, None)), zip(*scores, strict=True)))
