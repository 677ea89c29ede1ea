"""Training the stacked engine."""

import numpy as np

from speedread.engines.papers.common.arrays import Ints
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store, Table
from speedread.engines.papers.stacked.chunker import add_codes, looks, winnow_features
from speedread.engines.papers.stacked.ngrams import count_ngrams
from speedread.engines.papers.stacked.tagger import BOUNDARIES
from speedread.engines.papers.stacked.templates import CONTEXTUAL, MORPHOLOGICAL, Chunks, Template
from speedread.engines.papers.stacked.typer import (
    backoff_keys,
    collapse,
    internal_windows,
    type_symbols,
)
from speedread.modelfile import Model
from speedread.training.papers.common.design import Design
from speedread.training.papers.common.gold import Gold, Tally, counts_elsewhere, model_of
from speedread.training.papers.stacked.rule_learning import learn_rules
from speedread.training.run import TrainingRun

WINNOW_PASSES = 10
_FOLDS = 5


def train(run: TrainingRun) -> Model:
    gold = Gold.of_run(run)
    store = Store()
    run.report("stacked: rules and Winnow for the boundaries")
    truth = BOUNDARIES.encode(gold.spans.unlabelled(), len(gold.batch))
    passes = run.epochs or WINNOW_PASSES
    train_chunker(store / "chunker", gold.batch, truth, BOUNDARIES.size, passes, run.seed)
    run.report("stacked: n-gram models of the types")
    train_typer(store / "typer", gold)
    return model_of(run, "stacked", store)


def train_chunker(
    store: Store, batch: TokenBatch, truth: Ints, size: int, passes: int, seed: int
) -> None:
    capital = batch.flag("capitalized").astype(int)
    spellings = Tally(2).add(batch["lower"], capital)
    Table.write(store / "spellings", spellings.keys, spellings.counts > 0, np.uint8)
    lexicon = Tally(size).add(batch["form"], truth).add(looks(batch), truth)
    Table.write(store / "lexicon", lexicon.keys, lexicon.counts.argmax(1) + 1, np.uint32)

    add_codes(batch, counts_elsewhere(batch, batch["lower"], capital, 2, _FOLDS))
    usual = counts_elsewhere(batch, batch["form"], truth, size, _FOLDS)
    unknown = usual.sum(1) == 0
    usual[unknown] = lexicon[looks(batch)[unknown]]
    chunks = Chunks(batch, usual.argmax(1), size)
    learn_rules(store / "morphological", MORPHOLOGICAL, batch, chunks, truth, unknown)
    learn_rules(store / "contextual", CONTEXTUAL, batch, chunks, truth, batch.everywhere)

    templates = [Template(text) for text in CONTEXTUAL]
    design = Design(winnow_features(templates, batch, chunks), 1, seed)
    design.write(store / "winnow", design.winnows(truth, size, passes))


def train_typer(store: Store, gold: Gold) -> None:
    batch, spans, labels = gold
    words, numbers = collapse(batch, spans)
    types = type_symbols(spans.labels)
    grams = [np.where(n >= 0, types[n], w) for w, n in zip(words, numbers, strict=True)]
    count_ngrams(store / "external", np.zeros(1, int), grams)
    owners, tokens = spans.spread(spans.labels), spans.tokens()
    count_ngrams(store / "internal", owners, internal_windows(batch, spans))

    # New words resemble rare ones, so each word counts once for a type.
    _, once = np.unique(batch.types[tokens].astype(int) * len(labels) + owners, return_index=True)
    backoff = Tally(len(labels))
    for keys in backoff_keys(batch):
        backoff.add(keys[tokens[once]], owners[once])
    Table.write(store / "backoff", backoff.keys, backoff.counts, np.uint32)
    store.put("words", np.bincount(owners[once], minlength=len(labels)), np.uint32)
    total, count = (np.bincount(each, minlength=len(labels)) for each in (owners, spans.labels))
    store.put("mean lengths", ((total + 2) / (count + 1)).clip(1.01), np.float32)
