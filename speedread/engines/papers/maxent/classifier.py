"""The maximum entropy classifier with its dynamic programming, for tags of any kind."""

from collections.abc import Iterable

import numpy as np

from speedread.engines.papers.common._decode import viterbi
from speedread.engines.papers.common.arrays import Array, Floats, Ints, Mask, log_softmax
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.linear import Feature, Linear
from speedread.engines.papers.common.store import Store

_SMALLEST = 1e-30


def previous_tag(previous: Array) -> Feature:
    return Feature("tag -1", previous + 1)


def previous_tags(tags: Ints, first: Mask, classes: int) -> Ints:
    """The tag before each token; at the start of a sentence, the number after the last tag's."""
    return np.where(first, classes, np.roll(tags, 1))


class Classifier:
    """`penalties` are those of `Scheme`, which rule out sequences that make no sense."""

    def __init__(
        self, store: Store, classes: int, penalties: tuple[Floats, Floats] | None = None
    ) -> None:
        self._linear = Linear(store, classes)
        after = self._linear.scores([previous_tag(np.arange(classes + 1))], classes + 1)
        self._after = log_softmax(after)
        free = np.zeros(classes, np.float32)
        arcs, self._endings = penalties or (free, free)
        self._arcs = (self._after + arcs)[None]

    def scores(self, batch: TokenBatch, features: Iterable[Feature]) -> Floats:
        return self._linear.scores(features, len(batch))

    def best_tags(self, scores: Floats, first: Mask) -> Ints:
        """The sequence with the highest product of P(tag | token, previous tag)."""
        odds = np.exp(scores - scores.max(1, keepdims=True))
        # What P is divided by depends on the previous tag, so it is charged to that tag's node.
        totals = np.log(odds @ np.exp(self._after[:-1].T) + _SMALLEST)
        last = np.roll(first, -1)
        nodes = scores + np.where(last[:, None], self._endings, -np.roll(totals, -1, axis=0))
        return viterbi(nodes.astype(np.float32), self._arcs, first)

    def probabilities(self, scores: Floats, tags: Ints, first: Mask) -> Array:
        after = self._after[previous_tags(tags, first, scores.shape[1])]
        chosen: Array = np.exp(log_softmax(scores + after)[np.arange(len(tags)), tags])
        return chosen
