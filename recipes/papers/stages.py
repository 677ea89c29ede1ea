"""Where the recipes find their data and keep their results, so that a run can resume."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recipes.papers import corpora
from speedread.engines.papers.common.tags import Spans
from speedread.modelfile import Model, read_model, write_model
from speedread.training.example import Example
from speedread.training.papers.common.gold import Gold
from speedread.training.run import TrainingRun
from speedread.training.scoring import Score

SPLITS = ("dev", "test")


class Row(NamedTuple):
    """A measure, alone or on each of `SPLITS`, as published and as found here."""

    measure: str
    paper: Sequence[float | None]
    ours: Sequence[float | None]


@dataclass(frozen=True)
class PaperStages:
    data: Path
    cache: Path
    report: Callable[[str], None]

    def model(self, name: str, train: Callable[[], Model]) -> Model:
        """The cached model of this name, trained first if there is none."""
        path = self.cache / f"{name}.model"
        if not path.exists():
            self.report(f"Training {name}")
            started = time.process_time()
            model = train()
            card = {**model.card, "training CPU seconds": round(time.process_time() - started)}
            write_model(replace(model, card=card), path)
        return read_model(path)

    def training_run(self, corpus: str, language: str) -> TrainingRun:
        return TrainingRun(corpus, language, self.examples(corpus, "train"), (), self.report)

    def examples(self, corpus: str, split: str) -> list[Example]:
        return corpora.entities(self.data, corpus, split)

    def gold(self, corpus: str, model: Model) -> list[Gold]:
        return [Gold.of(self.examples(corpus, split), model.labels) for split in SPLITS]


def span_f1(found: Spans, gold: Spans) -> float:
    ours, theirs = (set(map(tuple, np.stack(spans, 1).tolist())) for spans in (found, gold))
    return Score.of(len(ours & theirs), len(ours), len(theirs)).f1
