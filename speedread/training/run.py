"""What every engine's trainer is given, and what is done with the model that it returns."""

import importlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from speedread.engines import PACKAGES, Engine, load_engine
from speedread.errors import InputError
from speedread.modelfile import Model
from speedread.text import Tokens
from speedread.training.example import Example, labels_of
from speedread.training.scoring import evaluate

_HELD_OUT_EVERY = 10


@dataclass(frozen=True)
class TrainingRun:
    name: str
    language: str
    train: Sequence[Example]
    dev: Sequence[Example]
    report: Callable[[str], None]
    """Takes a line of progress."""
    taught: Sequence[Example] = ()
    """Raw text as a teacher labelled it."""
    base: Model | None = None
    """A model to go on from."""
    keep_labels: bool = False
    """Whether the labels of `base` stay, beside those of `train`."""
    split_compounds: bool = False
    """Whether a span may be a part of a compound, as "London" is of "London-based"."""
    config: Path | None = None
    epochs: int | None = None
    seed: int = 0


def train_model(engine: str, run: TrainingRun) -> Model:
    """Train, and put the size of the data and the dev score on the model's card."""
    if not any(example.spans for example in run.train):
        raise InputError("the training data has no entities to learn from")
    trainer = importlib.import_module(f"speedread.training.{PACKAGES[engine]}.trainer")
    model: Model = trainer.train(run)
    tokens = sum(len(example.tokens) for example in run.train)
    facts: dict[str, object] = {"training tokens": tokens, "seed": run.seed}
    if run.dev:
        evaluation = evaluate(load_engine(model).find, run.dev)
        score = evaluation.score(*labels_of(run.train) if run.keep_labels else ())
        facts["scores"] = {"dev F1": round(score.f1, 2)}
    return replace(model, card={**facts, **model.card})


def hold_out(examples: Sequence[Example]) -> tuple[list[Example], list[Example]]:
    """Split off every tenth document to score on."""
    train = [each for number, each in enumerate(examples, 1) if number % _HELD_OUT_EVERY]
    return train, list(examples[_HELD_OUT_EVERY - 1 :: _HELD_OUT_EVERY])


def label_with(teacher: Engine, documents: Iterable[Tokens]) -> list[Example]:
    return [Example.from_entities(tokens, teacher.find(tokens)) for tokens in documents]
