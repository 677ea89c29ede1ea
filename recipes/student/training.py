"""How a student is sized, learns, and becomes a calibrated model."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
import torch

from recipes.scheme import KINDS, LABELS, TAGS
from recipes.settings import ModelRow
from recipes.stages import Stages
from speedread.modelfile import Model, read_model, with_settings, write_model
from speedread.text import Tokens
from speedread.training.example import Example
from speedread.training.knowledge import Knowledge
from speedread.training.window import quantising
from speedread.training.window.embedding import Embedding, frequent_keys
from speedread.training.window.fitting import Schedule, fit
from speedread.training.window.student import Sizes, Student

# An entity less likely than this to be right lowers F1 on the dev sets.
_LEAST_SCORE = 0.35
# Mentions of one string share a label unless one prefers its own by this much. More costs F1.
_AGREE = 1.0


def new_student(knowledge: Knowledge, documents: Iterable[Tokens], row: ModelRow) -> Student:
    torch.manual_seed(0)
    keys = frequent_keys(documents, 3, knowledge)
    new = ~np.isin(keys, knowledge.keys)
    keys = keys[~new | (np.cumsum(new) <= row.learned_keys)]
    knowledge = knowledge.within(row.bytes, row.row, keys)
    embedding = Embedding(keys, knowledge, row.row, dropout=0.2 + row.dropout)
    outputs = len(TAGS) + len(KINDS)
    return Student(embedding, knowledge.phrase_table(), outputs, Sizes(row=row.row), row.dropout)


def trained(
    stage: str,
    language: str,
    prepare: Callable[[], tuple[Student, list[Schedule]]],
    stages: Stages,
) -> Model:
    def train(path: Path) -> None:
        student, schedules = prepare()
        for number, schedule in enumerate(schedules):
            fit(student, schedule, stages.report, stages.work / f"{stage}-{number}.pt")
        write_model(quantising.to_model(student, stage, language, LABELS), path)

    model = read_model(stages.stage(f"{stage}.model", train))
    return with_settings(model, split_compounds=True, kinds={"MISC": list(KINDS)}, agree=_AGREE)


def calibrated(model: Model, examples: Sequence[Example]) -> Model:
    return quantising.calibrated(model, examples, _LEAST_SCORE)
