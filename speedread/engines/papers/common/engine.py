"""The engine protocol, on top of a method that works on a whole batch."""

from abc import ABC, abstractmethod

from speedread._entity import Entity
from speedread.engines import CacheStats
from speedread.engines.papers.common.arrays import Array
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.common.tags import Spans
from speedread.modelfile import Model
from speedread.text import Tokens

# Decoding costs the square of the number of labels, and the lattice's HMM its cube.
MOST_LABELS = 64


class BatchEngine(ABC):
    def __init__(self, model: Model) -> None:
        if not 0 < len(model.labels) <= MOST_LABELS:
            raise ValueError(f"it has {len(model.labels)} labels, not 1 to {MOST_LABELS}")
        self.labels = model.labels
        self.store = Store.of(model)

    @abstractmethod
    def spans(self, batch: TokenBatch) -> tuple[Spans, Array]:
        """The entities of a batch that is not empty, and a confidence in each from 0 to 1."""

    def find(self, tokens: Tokens) -> list[Entity]:
        if not len(tokens):
            return []
        batch = TokenBatch([tokens])
        spans, scores = self.spans(batch)
        text = tokens.text
        return [
            Entity(text[start:end], self.labels[label], start, end, score)
            for start, end, label, score in zip(
                batch.offsets[spans.starts, 0].tolist(),
                batch.offsets[spans.ends - 1, 1].tolist(),
                spans.labels.tolist(),
                scores.astype(float).round(3).tolist(),
                strict=True,
            )
        ]

    def cache_stats(self) -> CacheStats:
        """These engines have no word vectors to cache."""
        return CacheStats(0, 0)
