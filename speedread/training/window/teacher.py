"""A slower tagger, whose soft labels on raw news teach the window engine.

Two bidirectional LSTMs read the stream. Between them, each word hears from its other mentions.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from speedread.engines.window._features import PHRASE_MARKS
from speedread.training.window.batches import Batch, in_groups
from speedread.training.window.embedding import Embedding
from speedread.training.window.fitting import Network, drop
from speedread.training.window.samples import CERTAIN, Sample

ROW_SIZE = 128
_UNITS = 128
_SHARED_UNITS = 64
_SOURCES = 4
# The stream is folded into rows of this length, as an LSTM is fast only on many rows at once.
_TRAINING_FOLD = 64
_TAGGING_FOLD = 384
_TAGGING_BATCH = 16_000


class Teacher(Network):
    def __init__(
        self, embedding: Embedding, phrases: NDArray[np.uint64], outputs: int, dropout: float
    ) -> None:
        super().__init__(embedding)
        self.phrases, self.dropout = phrases, dropout
        self.low_precision = torch.cpu._is_avx512_bf16_supported()
        self.word = nn.Linear(ROW_SIZE, ROW_SIZE)
        self.marks = nn.Linear(PHRASE_MARKS, ROW_SIZE, bias=False)
        self.first = nn.LSTM(ROW_SIZE, _UNITS, bidirectional=True)
        self.shared = nn.Linear(2 * _UNITS, _SHARED_UNITS)
        self.first_tags = nn.Linear(_SHARED_UNITS, outputs)
        self.mix = nn.Linear(2 * _UNITS + 2 * _SHARED_UNITS + _SOURCES, ROW_SIZE)
        self.second = nn.LSTM(ROW_SIZE, _UNITS, bidirectional=True)
        self.tags = nn.Linear(2 * _UNITS, outputs)

    def forward(self, batch: Batch) -> tuple[Tensor, Tensor]:
        """Tag scores for each place, from the first LSTM and from the second."""
        dropout = self.dropout * self.training
        words = self.embedding(batch.keys)
        words = words + self.word(drop(words, dropout / 2)).relu()
        marks = torch.from_numpy(batch.phrase_marks(self.phrases, batch.is_token, dropout / 2))
        inputs = words.index_select(0, batch.words) + self.marks(marks.float())
        first = drop(self._read(self.first, drop(inputs, dropout)), dropout)
        shared = self.shared(first).relu()
        places = np.arange(len(shared))
        sources = batch.sources
        heard = [
            first,
            batch.mean_of_other_mentions(shared, places),
            batch.mean_of_document(shared, places),
            functional.one_hot(torch.from_numpy(sources), _SOURCES).float(),
        ]
        mixed = self.mix(torch.cat(heard, 1)) + drop(inputs, dropout)
        second = drop(self._read(self.second, mixed), dropout)
        return self.first_tags(shared), self.tags(second + first)

    def _read(self, lstm: nn.LSTM, inputs: Tensor) -> Tensor:
        fold = _TRAINING_FOLD if self.training else _TAGGING_FOLD
        # Each LSTM folds at other places, so no token loses its context in both.
        lead = fold // 2 if lstm is self.second else 0
        padded = functional.pad(inputs, (0, 0, lead, -(lead + len(inputs)) % fold))
        with torch.autocast("cpu", torch.bfloat16, enabled=self.low_precision):
            outputs: Tensor = lstm(padded.view(-1, fold, inputs.shape[1]).transpose(0, 1))[0]
        return outputs.float().transpose(0, 1).flatten(0, 1)[lead : lead + len(inputs)]

    def loss(self, batch: Batch) -> Tensor:
        first, second = (batch.cross_entropy(scores, slice(None)) for scores in self(batch))
        return 0.3 * first + second


def teach(teacher: Teacher, samples: Iterable[Sample]) -> Iterator[Sample]:
    """The same documents, with the teacher's probabilities by the conventions of their sources."""
    for group in in_groups(samples, _TAGGING_BATCH):
        batch = Batch.of(group)
        with torch.no_grad():
            scores = teacher.eval()(batch)[1][batch.is_token]
        parts = scores.split([batch.targets.shape[1], batch.kinds.shape[1]], 1)
        edges = np.cumsum([len(sample.tokens) for sample in group[:-1]], dtype=int)
        tags, kinds = (
            np.split((part.softmax(1) * CERTAIN).round().to(torch.uint8).numpy(), edges)
            for part in parts
        )
        yield from map(Sample, (sample.tokens for sample in group), tags, kinds)
