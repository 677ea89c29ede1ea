"""The evidence on a phrase's type: P(type | word) for its own words and for its neighbours."""

from collections.abc import Iterator

import numpy as np

from speedread.engines.papers.common.arrays import Array, Keys, combine, smoothed
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store, Table
from speedread.engines.papers.common.tags import Spans

FACTORS = 2
_SMOOTHING = 2


def evidence(batch: TokenBatch, spans: Spans) -> Iterator[list[Keys]]:
    """For the words of the phrases, those before and those after: keys from general to exact."""
    tokens = spans.tokens()
    case = batch["case"][tokens]
    yield [combine(0, case, batch["suffix3"][tokens]), combine(1, batch["lower"][tokens])]
    for number, offset, places in ((2, -1, spans.starts), (3, 1, spans.ends - 1)):
        yield [combine(number, batch.at(name, offset)[places]) for name in ("shape", "normal")]


class Factors:
    def __init__(self, store: Store, labels: int) -> None:
        self._counts = Table(store, np.uint8, labels)
        self._even = np.full(labels, 1 / labels)

    def __call__(self, batch: TokenBatch, spans: Spans) -> Array:
        """For each phrase, the logarithms of the types' phrase factors and context factors."""
        logs = []
        for levels in evidence(batch, spans):
            shares = self._even
            for keys in levels:
                shares = smoothed(self._counts[keys], shares, _SMOOTHING)
            logs.append(np.log(shares))
        words, before, after = logs
        return np.hstack([spans.reduce(np.add, words), before + after])
