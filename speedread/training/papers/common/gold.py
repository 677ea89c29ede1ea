"""Labelled documents as arrays, and counts over them. Only trainers import this."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from speedread.engines.papers.common._index import Index
from speedread.engines.papers.common.arrays import Array, Keys, Mask
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.engine import MOST_LABELS
from speedread.engines.papers.common.store import Store
from speedread.engines.papers.common.tags import Spans
from speedread.errors import InputError
from speedread.modelfile import Model
from speedread.training.example import Example, labels_of
from speedread.training.run import TrainingRun


class Gold(NamedTuple):
    batch: TokenBatch
    spans: Spans
    labels: tuple[str, ...]

    @classmethod
    def of(cls, examples: Sequence[Example], labels: tuple[str, ...]) -> "Gold":
        """Entities with other labels are left out."""
        numbers = {label: number for number, label in enumerate(labels)}
        rows = []
        first = 0
        for example in examples:
            rows += [
                (first + start, first + end, numbers[label])
                for start, end, label in example.token_spans()
                if label in numbers
            ]
            first += len(example.tokens)
        spans = Spans(*np.array(rows, np.int64).reshape(-1, 3).T)
        return cls(TokenBatch([example.tokens for example in examples]), spans, labels)

    @classmethod
    def of_run(cls, run: TrainingRun, *, taught: bool = True) -> "Gold":
        """The labelled documents and, as their equals, the taught ones."""
        labels = labels_of(run.train)
        if len(labels) > MOST_LABELS:
            raise InputError(
                f"the training data has {len(labels)} labels, and this engine takes at most "
                f"{MOST_LABELS}: use the window engine"
            )
        gold = cls.of([*run.train, *run.taught] if taught else run.train, labels)
        if not len(gold.spans.starts):
            raise InputError("no entity of the training data covers a token")
        return gold


def model_of(run: TrainingRun, engine: str, store: Store) -> Model:
    return Model(run.name, engine, run.language, labels_of(run.train), store.arrays, store.settings)


def folds(batch: TokenBatch, count: int) -> Iterator[Mask]:
    """Cut a batch into stretches of whole sentences.

    What a later stage learns from must be as unreliable as it will be on new text. So each stretch
    is given the counts or the tags of a model that was trained on the others.
    """
    fold = batch.sentence * count // (batch.sentence[-1] + 1)
    return (fold == number for number in np.unique(fold))


class Tally:
    """How often each hash came with each class."""

    def __init__(self, classes: int) -> None:
        self._index = Index()
        self._counts = np.zeros((1, classes), np.float32)

    def add(self, keys: Keys, classes: Array, weight: float | Array = 1) -> "Tally":
        rows = self._index.rows(keys, grow=True)
        if len(self._index) >= len(self._counts):
            spare = len(self._index) * 5 // 4 + 1 - len(self._counts)
            self._counts = np.pad(self._counts, ((0, spare), (0, 0)))
        np.add.at(self._counts, (rows, classes), np.asarray(weight, np.float32))
        self._counts[0] = 0
        return self

    def __getitem__(self, keys: Keys) -> Array:
        return self._counts[self._index.rows(keys)]

    @property
    def keys(self) -> Keys:
        return self._index.keys()

    @property
    def counts(self) -> Array:
        """A row for each of `keys`."""
        return self._counts[1 : len(self._index) + 1]


def counts_elsewhere(batch: TokenBatch, keys: Keys, classes: Array, size: int, parts: int) -> Array:
    """For each token, how often its key came with each class in the other folds."""
    counts = np.zeros((len(batch), size), np.float32)
    for held in folds(batch, parts):
        counts[held] = Tally(size).add(keys[~held], classes[~held])[keys[held]]
    return counts
