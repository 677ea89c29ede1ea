"""The stacked engine's tagger: boundaries first, then types."""

from speedread.engines.papers.common.arrays import Array
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.engine import BatchEngine
from speedread.engines.papers.common.tags import Scheme, Spans
from speedread.engines.papers.stacked.chunker import Chunker
from speedread.engines.papers.stacked.typer import Typer
from speedread.modelfile import Model

BOUNDARIES = Scheme(1, "BI")


class StackedEngine(BatchEngine):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.chunker = Chunker(self.store / "chunker", BOUNDARIES.size)
        self._typer = Typer(self.store / "typer", len(self.labels))

    def spans(self, batch: TokenBatch) -> tuple[Spans, Array]:
        return self.classify(batch, BOUNDARIES.decode(self.chunker.tags(batch), batch.first))

    def classify(self, batch: TokenBatch, chunks: Spans) -> tuple[Spans, Array]:
        posteriors = self._typer.posteriors(batch, chunks)
        return chunks._replace(labels=posteriors.argmax(1)), posteriors.max(1)
