"""The lattice engine's tagger."""

import numpy as np

from speedread.engines.papers.common._decode import viterbi
from speedread.engines.papers.common.arrays import Array, Floats, Ints, Mask
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.engine import BatchEngine
from speedread.engines.papers.common.linear import Linear
from speedread.engines.papers.common.store import Table
from speedread.engines.papers.common.tags import FORBIDDEN, Scheme, Spans
from speedread.engines.papers.lattice.features import own_features, stacked_features
from speedread.engines.papers.lattice.hmm import Hmm
from speedread.engines.papers.sieve.pos import SievePos
from speedread.modelfile import Model

# The paper's fixed sigmoid: P = 1 / (1 + exp(A * margin)), with no offset.
_SIGMOID_A = -2


def transitions_of(tags: Ints, first: Mask, size: int) -> Array:
    """The number of the arc that leads to each token's tag. The last source is the start."""
    numbers: Array = np.where(first, size, np.roll(tags, 1)) * size + tags
    return numbers


def best_path(margins: Floats, transitions: Array, first: Mask, size: int) -> tuple[Ints, Array]:
    """Each token's tag, and the probability of its arc. `transitions` names each margin's arc."""
    arcs = np.full((len(margins), (size + 1) * size), FORBIDDEN, np.float32)
    arcs[:, transitions] = -np.logaddexp(0, _SIGMOID_A * margins)
    nodes = np.zeros((len(margins), size), np.float32)
    tags = viterbi(nodes, arcs.reshape(-1, size + 1, size), first)
    return tags, np.exp(arcs[np.arange(len(tags)), transitions_of(tags, first, size)])


class LatticeEngine(BatchEngine):
    """The paper's SVM-Lattice+, which reads the output of the HMM and of the plain SVM-Lattice."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        store = self.store
        self.scheme = Scheme(len(self.labels), "I")
        size = self.scheme.size
        self._pos = SievePos(store / "pos") if store / "pos" else None
        self._entity_hmm, self._hmm = Hmm(store / "entity hmm", 2), Hmm(store / "hmm", size)
        self._counts = Table(store / "hmm" / "words", np.float32, size)
        self._transitions = store.array("transitions", np.uint32, None, below=(size + 1) * size)
        self._plain, self._plus = (
            Linear(store / name, len(self._transitions)) for name in ("plain", "plus")
        )

    def runs(self, batch: TokenBatch) -> tuple[dict[str, Ints], Array]:
        """The tags of "hmm", "plain" and "plus", and the probabilities of the last."""
        if self._pos:
            self._pos.annotate(batch)
        counts, in_entity = self._counts[batch["form"]], self._entity_hmm.tags(batch)
        features = list(own_features(batch, counts, in_entity, self._pos is not None))
        runs = {"hmm": self._hmm.tags(batch)}
        runs["plain"], _ = self._best_path(batch, self._plain.scores(features, len(batch)))
        features += stacked_features(batch, runs)
        runs["plus"], probabilities = self._best_path(
            batch, self._plus.scores(features, len(batch))
        )
        return runs, probabilities

    def spans(self, batch: TokenBatch) -> tuple[Spans, Array]:
        runs, probabilities = self.runs(batch)
        spans = self.scheme.decode(runs["plus"], batch.first)
        return spans, spans.reduce(np.minimum, probabilities[spans.tokens()])

    def _best_path(self, batch: TokenBatch, margins: Floats) -> tuple[Ints, Array]:
        return best_path(margins, self._transitions, batch.first, self.scheme.size)
