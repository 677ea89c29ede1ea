"""Training the sieve engine: counting, and then a logistic regression."""

import warnings
from collections.abc import Iterator

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

from speedread.engines.papers.common.arrays import Array, Mask
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store, Table
from speedread.engines.papers.common.tags import Spans
from speedread.engines.papers.sieve.chunker import exception_keys, proper_nouns
from speedread.engines.papers.sieve.factors import Factors, evidence
from speedread.engines.papers.sieve.pos import SievePos, bundled_pos
from speedread.modelfile import Model
from speedread.training.papers.common.gold import Gold, Tally, folds, model_of
from speedread.training.papers.sieve.pos import count_dictionaries
from speedread.training.run import TrainingRun

# A labelled token counts as this many taught ones, at most.
_GOLD_WEIGHT = 50
_DOCUMENTS_AT_ONCE = 500
_FOLDS = 5
_ITERATIONS = 300
_LARGEST_COUNT = 255


def train(run: TrainingRun, pos: Store | None = None) -> Model:
    """`pos` is a sieve tagger to use in place of the language's bundled one."""
    gold = Gold.of_run(run, taught=False)
    store = Store()
    (store / "pos").adopt(pos or bundled_pos(run.language) or _makeshift_pos(gold))
    tagger = SievePos(store / "pos")
    taught_tokens = sum(len(example.tokens) for example in run.taught)
    weight = int(np.clip(taught_tokens / len(gold.batch), 1, _GOLD_WEIGHT))
    # What a teacher said only once is not worth its bytes.
    least = min(weight, 2)

    run.report(f"sieve: counting {len(gold.batch)} labelled and {taught_tokens} taught tokens")
    mistakes, types = Tally(2), Tally(len(gold.labels))
    for (batch, spans, _), times in _parts(run, gold, weight):
        proper = proper_nouns(batch, tagger)
        wrong = proper != _inside(batch, spans)
        mistakes.add(exception_keys(batch, proper), wrong.astype(int), times)
        _count_types(types, batch, spans, times)
    gains = mistakes.counts[:, 1] - mistakes.counts[:, 0]
    store.put("exceptions", mistakes.keys[gains >= least], np.uint64)
    _write_factors(store / "factors", types, least)

    run.report("sieve: logistic regression")
    factors = []
    for held in folds(gold.batch, _FOLDS):
        spans, others = gold.spans.select(held[gold.spans.starts]), Store()
        _count_types(types, gold.batch, spans, -weight)
        _write_factors(others, types, least)
        _count_types(types, gold.batch, spans, weight)
        factors.append(Factors(others, len(gold.labels))(gold.batch, spans))
    _regress(store, np.vstack(factors), gold, run.epochs or _ITERATIONS)
    return model_of(run, "sieve", store)


def _parts(run: TrainingRun, gold: Gold, weight: int) -> Iterator[tuple[Gold, int]]:
    yield gold, weight
    for start in range(0, len(run.taught), _DOCUMENTS_AT_ONCE):
        yield Gold.of(run.taught[start : start + _DOCUMENTS_AT_ONCE], gold.labels), 1


def _inside(batch: TokenBatch, spans: Spans) -> Mask:
    inside = ~batch.everywhere
    inside[spans.tokens()] = True
    return inside


def _makeshift_pos(gold: Gold) -> Store:
    """For a language without a tagger, sieves that call a word a proper noun if it is in a name."""
    tags = _inside(gold.batch, gold.spans).astype(np.uint8)
    return count_dictionaries(["NN", "NNP"], [(gold.batch, tags)], min_gain=1)


def _count_types(types: Tally, batch: TokenBatch, spans: Spans, times: int) -> None:
    labels = spans.spread(spans.labels), spans.labels, spans.labels
    for levels, classes in zip(evidence(batch, spans), labels, strict=True):
        for keys in levels:
            types.add(keys, classes, times)


def _write_factors(store: Store, types: Tally, least: int) -> None:
    kept = types.counts.sum(1) >= least
    counts = types.counts[kept]
    counts *= np.minimum(1, _LARGEST_COUNT / counts.max(1, keepdims=True))
    Table.write(store, types.keys[kept], counts.round(), np.uint8)


def _regress(store: Store, factors: Array, gold: Gold, iterations: int) -> None:
    weights = np.zeros((factors.shape[1], len(gold.labels)))
    biases = np.zeros(len(gold.labels))
    if len(np.unique(gold.spans.labels)) > 1:
        with warnings.catch_warnings():
            # Stopping early is what the user asked for, or close enough.
            warnings.simplefilter("ignore", ConvergenceWarning)
            fitted = LogisticRegression(max_iter=iterations).fit(factors, gold.spans.labels)
        # With two classes there are weights for the second only.
        classes = fitted.classes_[-len(fitted.coef_) :]
        weights[:, classes], biases[classes] = fitted.coef_.T, fitted.intercept_
    store.put("weights", weights, np.float32)
    store.put("biases", biases, np.float32)
