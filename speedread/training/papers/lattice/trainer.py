"""Training the lattice engine: two HMMs, the plain lattice, and the one that is stacked on them."""

import numpy as np

from speedread.engines.papers.common.arrays import Ints
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.common.tags import Scheme
from speedread.engines.papers.lattice.features import own_features, stacked_features
from speedread.engines.papers.lattice.hmm import Hmm
from speedread.engines.papers.lattice.tagger import best_path, transitions_of
from speedread.engines.papers.sieve.pos import SievePos, bundled_pos
from speedread.modelfile import Model
from speedread.training.papers.common.design import Design
from speedread.training.papers.common.gold import Gold, counts_elsewhere, folds, model_of
from speedread.training.papers.lattice.hmm import count_hmm
from speedread.training.run import TrainingRun

_PASSES = 12
_COST = 0.1
_COUNT_FOLDS = 5
_SVM_FOLDS = 3


def train(run: TrainingRun, pos: Store | None = None) -> Model:
    """`pos` is a sieve tagger to use in place of the language's bundled one."""
    batch, spans, labels = Gold.of_run(run)
    scheme = Scheme(len(labels), "I")
    tags, size = scheme.encode(spans, len(batch)), scheme.size
    store = Store()
    (store / "pos").adopt(bundled_pos(run.language) if pos is None else pos)
    if store / "pos":
        SievePos(store / "pos").annotate(batch)

    run.report("lattice: the HMMs")
    in_entity = _fit_hmm(store / "entity hmm", batch, np.minimum(tags, 1), 2)
    runs = {"hmm": _fit_hmm(store / "hmm", batch, tags, size), "plain": np.zeros_like(tags)}
    counts = counts_elsewhere(batch, batch["form"], tags, size, _COUNT_FOLDS)
    design = Design(own_features(batch, counts, in_entity, bool(store / "pos")), 1, run.seed)
    transitions, arcs = np.unique(transitions_of(tags, batch.first, size), return_inverse=True)
    store.put("transitions", transitions, np.uint32)
    problem = arcs.astype(np.int32), len(transitions)
    passes, everything = run.epochs or _PASSES, batch.everywhere

    run.report(f"lattice: {len(transitions)} SVMs")
    design.write(store / "plain", design.svms(*problem, everything, passes, _COST))
    for number, held in enumerate(folds(batch, _SVM_FOLDS), 1):
        run.report(f"lattice: first guesses for part {number}")
        margins = design.scores(design.svms(*problem, ~held, passes, _COST), held)
        runs["plain"][held], _ = best_path(margins, transitions, batch.first[held], size)
    run.report("lattice: the stacked SVMs")
    design.extend(stacked_features(batch, runs))
    design.write(store / "plus", design.svms(*problem, everything, passes, _COST))
    return model_of(run, "lattice", store)


def _fit_hmm(store: Store, batch: TokenBatch, tags: Ints, size: int) -> Ints:
    """Count an HMM, and return the tags that it would give the text had it not seen it."""
    count_hmm(store, batch, tags, size, batch.everywhere)
    guesses = np.zeros_like(tags)
    for held in folds(batch, _COUNT_FOLDS):
        others = Store()
        count_hmm(others, batch, tags, size, ~held)
        guesses[held] = Hmm(others, size).tags(batch)[held]
    return guesses
