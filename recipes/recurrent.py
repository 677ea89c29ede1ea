"""The stages of the cheaper teacher, a BiLSTM, which labels whatever raw news is left."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray

from recipes.scheme import KINDS, TAGS
from recipes.stages import Stages
from recipes.taught import read_taught, write_taught
from speedread.text import Tokens
from speedread.training.knowledge import Knowledge
from speedread.training.window.embedding import Embedding, frequent_keys
from speedread.training.window.fitting import Schedule, fit
from speedread.training.window.samples import CERTAIN, Sample, certain
from speedread.training.window.teacher import ROW_SIZE, Teacher, teach


def new_teacher(knowledge: Knowledge, documents: Iterable[Tokens], dropout: float) -> Teacher:
    torch.manual_seed(0)
    embedding = Embedding(frequent_keys(documents, 2, knowledge), knowledge, ROW_SIZE, dropout)
    return Teacher(embedding, knowledge.phrase_table(), len(TAGS) + len(KINDS), dropout)


class RecurrentTeaching:
    def __init__(
        self, stages: Stages, language: str, prepare: Callable[[], tuple[Teacher, Schedule]]
    ) -> None:
        """`prepare` is called only if something is still to be labelled."""
        self.stages, self.language, self.prepare = stages, language, prepare

    @cached_property
    def teacher(self) -> Teacher:
        teacher, schedule = self.prepare()
        fit(teacher, schedule, self.stages.report, self.stages.work / "recurrent.pt")
        return teacher

    def chances(self, documents: Sequence[Tokens]) -> Iterator[NDArray[np.float32]]:
        blank = (
            Sample(
                each, certain([-1] * len(each), len(TAGS)), certain([-1] * len(each), len(KINDS))
            )
            for each in documents
        )
        for sample in teach(self.teacher, blank):
            yield (np.hstack([sample.targets, sample.kinds]) / CERTAIN).astype(np.float32)

    def taught(self, name: str, texts: Callable[[], Sequence[str]]) -> list[Sample]:
        def label(path: Path) -> None:
            write_taught(texts(), self.language, self.chances, path)

        return read_taught(self.stages.stage(f"recurrent-{name}.npz", label), self.language)
