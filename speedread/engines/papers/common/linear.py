"""A linear model over hashed features."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from speedread.engines.papers.common._decode import accumulate
from speedread.engines.papers.common._index import Index, hash_text
from speedread.engines.papers.common.arrays import Array, Floats, Keys
from speedread.engines.papers.common.store import Store

UNSEEN = np.array([hash_text("never before seen")], np.uint64)


class Feature(NamedTuple):
    """A value, or a row of them, for each token. 0 and False mean that the feature is absent."""

    name: str
    values: Array
    unseen: bool = False
    """Whether all values too rare to have a weight share one."""
    strength: float = 1.0
    """The feature's size in the SVM's vector space."""

    def keys(self) -> Keys:
        values = self.values.reshape(len(self.values), -1)
        if values.dtype == bool:
            values = values * np.arange(1, values.shape[1] + 1)
        return values.astype(np.uint64, copy=False)


class Linear:
    def __init__(self, store: Store, classes: int) -> None:
        self._index = Index(store.array("keys", np.uint64, None))
        # Features that learnt nothing come last, and have no weights.
        weights = store.array("weights", np.float16, None, classes)
        self._weights = np.concatenate([np.zeros((1, classes)), weights], dtype=np.float32)

    def scores(self, features: Iterable[Feature], length: int) -> Floats:
        scores = np.zeros((length, self._weights.shape[1]), np.float32)
        for feature in features:
            salt = hash_text(feature.name)
            missing = self._index.rows(UNSEEN, salt)[0] if feature.unseen else 0
            accumulate(scores, self._weights, self._index.rows(feature.keys(), salt, missing))
        return scores
