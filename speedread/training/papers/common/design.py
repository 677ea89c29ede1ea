"""The features of a training set as a matrix, and the three learners of linear weights."""

from collections.abc import Iterable

import numpy as np

from speedread.engines.papers.common._decode import accumulate
from speedread.engines.papers.common._index import Index, hash_text
from speedread.engines.papers.common.arrays import Floats, Ints, Mask
from speedread.engines.papers.common.linear import UNSEEN, Feature
from speedread.engines.papers.common.store import Store
from speedread.training.papers.common._learn import maxent_pass, svm_pass, winnow_pass

_RATE = 0.3
_PROMOTION, _DEMOTION = 1.03, 0.97
# Winnow also learns from what it got right by less than this share of its threshold.
_THICKNESS = 0.15
_NEAR_MARGIN, _FULL_PASS_EVERY = 0.1, 4
_NEGLIGIBLE = 1e-3
_LARGEST = float(np.finfo(np.float16).max)


class Design:
    """Features seen no more than `cutoff` times get no weight of their own."""

    def __init__(self, features: Iterable[Feature], cutoff: int, seed: int) -> None:
        self._cutoff = cutoff
        self._random = np.random.default_rng(seed)
        self._index = Index()
        self._rows = np.zeros((0, 0), np.int32)
        self._squares: list[float] = []
        self.extend(features)

    def extend(self, features: Iterable[Feature]) -> None:
        blocks = [self._rows] if self._rows.size else []
        for feature in features:
            keys, salt, seen = feature.keys(), hash_text(feature.name), Index()
            numbers = seen.rows(keys, grow=True)
            rare = np.bincount(numbers.ravel(), minlength=1)[1:] <= self._cutoff
            values = np.where(rare, UNSEEN * feature.unseen, seen.keys())
            rows = self._index.rows(values, salt, grow=True)
            blocks.append(np.insert(rows, 0, 0)[numbers])
            self._squares += [feature.strength**2] * keys.shape[1]
        self._rows = np.hstack(blocks)

    def scores(self, weights: Floats, chosen: Mask) -> Floats:
        scores = np.zeros((chosen.sum(), weights.shape[1]), np.float32)
        accumulate(scores, weights, self._rows[chosen])
        return scores

    def write(self, store: Store, weights: Floats) -> None:
        """Save weights for `Linear`."""
        live = np.abs(weights[1:]).max(1) > _NEGLIGIBLE
        keys = self._index.keys()
        store.put("keys", np.concatenate([keys[live], keys[~live]]), np.uint64)
        store.put("weights", weights[1:][live].clip(-_LARGEST, _LARGEST), np.float16)

    def maxent(
        self, targets: Ints, classes: int, chosen: Mask, passes: int, dropout: float
    ) -> Floats:
        """Multinomial logistic regression on the chosen tokens, regularised by dropout."""
        weights = self._zeros(classes)
        squares = np.full(len(weights), 1, np.float32)
        for done in range(passes):
            order = self._random.permutation(np.flatnonzero(chosen))
            rate, seed = _RATE * (1 - done / passes), int(self._random.integers(1 << 63))
            maxent_pass(self._rows, targets, order, weights, squares, rate, dropout, seed)
        return weights

    def svms(self, targets: Ints, classes: int, chosen: Mask, passes: int, cost: float) -> Floats:
        """A linear SVM for each class against the rest."""
        weights = self._zeros(classes)
        duals = np.zeros((len(targets), classes), np.float32)
        slack = np.zeros(len(targets), np.float32)
        squares = np.array(self._squares, np.float32)
        for done in range(passes):
            # Most tokens lie far outside every margin, and need only an occasional look.
            near = chosen & (slack < _NEAR_MARGIN) if done % _FULL_PASS_EVERY else chosen
            order = self._random.permutation(np.flatnonzero(near))
            svm_pass(self._rows, squares, targets, order, weights, duals, slack, cost)
        return weights

    def winnows(self, targets: Ints, classes: int, passes: int) -> Floats:
        """A Winnow unit for each class, linked to the features that were seen with that class."""
        weights = self._zeros(classes)
        weights[self._rows, targets[:, None]] = 1
        weights[0] = 0
        threshold = self._rows.shape[1]
        thickness = _THICKNESS * threshold
        for _ in range(passes):
            order = self._random.permutation(len(targets))
            winnow_pass(
                self._rows, targets, order, weights, threshold, thickness, _PROMOTION, _DEMOTION
            )
        return weights

    def _zeros(self, classes: int) -> Floats:
        return np.zeros((len(self._index) + 1, classes), np.float32)
