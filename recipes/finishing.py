"""The last stages of every recipe: the student learns, and becomes a fast, calibrated model."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from recipes.labelled import trainable_articles
from recipes.news import raw_files
from recipes.scheme import KINDS, LABELS
from recipes.stages import Stages
from speedread.engines.window.shortcuts import with_shortcuts
from speedread.modelfile import Model, read_model, with_settings, write_model
from speedread.training.example import Example
from speedread.training.window import quantising
from speedread.training.window.fitting import Schedule, fit
from speedread.training.window.student import Student

# An entity less likely than this to be right lowers F1 on the dev sets.
_LEAST_SCORE = 0.35
# Mentions of one string share a label unless one prefers its own by this much. More costs F1.
_AGREE = 1.0
_TYPICAL_CHARACTERS = 1_500_000


class Recipe(Protocol):
    @property
    def stages(self) -> Stages: ...

    @property
    def language(self) -> str: ...

    def student(self) -> tuple[Student, list[Schedule]]:
        """The untrained network, and what it is to learn from in turn."""

    def calibration_set(self) -> Sequence[Example]: ...


def plain_model(recipe: Recipe) -> Model:
    """The trained network, with no shortcuts."""

    def train(path: Path) -> None:
        student, schedules = recipe.student()
        for number, schedule in enumerate(schedules):
            checkpoint = recipe.stages.work / f"student-{number}.pt"
            fit(student, schedule, recipe.stages.report, checkpoint)
        write_model(quantising.to_model(student, "student", recipe.language, LABELS), path)

    model = read_model(recipe.stages.stage("student.model", train))
    settings = {"split_compounds": True, "kinds": {"MISC": list(KINDS)}, "agree": _AGREE}
    return with_settings(model, **settings)


def finished_model(recipe: Recipe, name: str) -> Model:
    model = with_shortcuts(replace(plain_model(recipe), name=name), typical_texts(recipe))
    return quantising.calibrated(model, recipe.calibration_set(), _LEAST_SCORE)


def typical_texts(recipe: Recipe) -> list[str]:
    data = recipe.stages.data
    files = raw_files(data, recipe.language)
    texts = [text for file in files for text in trainable_articles(data, file)]
    return texts[:: sum(map(len, texts)) // _TYPICAL_CHARACTERS + 1]
