"""The sieve engine's tagger: find the phrases, then classify each."""

import numpy as np

from speedread.engines.papers.common.arrays import Array, log_softmax
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.engine import BatchEngine
from speedread.engines.papers.common.tags import Spans
from speedread.engines.papers.sieve.chunker import Chunker
from speedread.engines.papers.sieve.factors import FACTORS, Factors
from speedread.modelfile import Model


class SieveEngine(BatchEngine):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        labels = len(self.labels)
        self.chunker = Chunker(self.store)
        self._factors = Factors(self.store / "factors", labels)
        self._weights = self.store.array("weights", np.float32, FACTORS * labels, labels)
        self._biases = self.store.array("biases", np.float32, labels)

    def classify(self, batch: TokenBatch, chunks: Spans) -> tuple[Spans, Array]:
        logs = log_softmax(self._factors(batch, chunks) @ self._weights + self._biases)
        return chunks._replace(labels=logs.argmax(1)), np.exp(logs.max(1))

    def spans(self, batch: TokenBatch) -> tuple[Spans, Array]:
        return self.classify(batch, self.chunker.chunks(batch))
