"""Entity-level scores, as conlleval counts them: a hit has the exact span and label."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from speedread._entity import Entity
from speedread.text import Tokens
from speedread.training.example import OUTSIDE, Example, Span

_CALIBRATION_BINS = 10


class Score(NamedTuple):
    """Percentages, and the number of gold entities behind them."""

    precision: float
    recall: float
    f1: float
    gold: int

    @classmethod
    def of(cls, correct: int, predicted: int, gold: int) -> "Score":
        return cls(
            100 * correct / max(predicted, 1),
            100 * correct / max(gold, 1),
            200 * correct / max(predicted + gold, 1),
            gold,
        )


@dataclass
class Evaluation:
    """Tallies over exact spans. A span that only one side has counts as `O` on the other."""

    confusion: Counter[tuple[str, str]] = field(default_factory=Counter)
    errors: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    confidences: list[float] = field(default_factory=list)
    verdicts: list[bool] = field(default_factory=list)
    kinds: Counter[bool] = field(default_factory=Counter)
    """Of the entities found rightly whose kind is known: how many have that kind, and another."""

    def add(self, example: Example, entities: Sequence[Entity]) -> None:
        gold = {(start, end): label for start, end, label in example.spans}
        predicted = {(entity.start, entity.end): entity.label for entity in entities}
        for start, end in gold | predicted:
            pair = gold.get((start, end), OUTSIDE), predicted.get((start, end), OUTSIDE)
            self.confusion[pair] += 1
            if pair[0] != pair[1]:
                self.errors[example.tokens.text[start:end], *pair] += 1
        for entity in entities:
            if kind := example.kinds.get(Span(entity.start, entity.end, entity.label)):
                self.kinds[entity.kind == kind] += 1
        self.confidences += [entity.score for entity in entities]
        self.verdicts += [gold.get((each.start, each.end)) == each.label for each in entities]

    @property
    def labels(self) -> list[str]:
        return sorted({label for pair in self.confusion for label in pair} - {OUTSIDE})

    def score(self, *labels: str) -> Score:
        """The score for some labels together, or for all."""
        counted = labels or self.labels
        return Score.of(
            sum(self.confusion[each, each] for each in counted),
            sum(n for (_, predicted), n in self.confusion.items() if predicted in counted),
            sum(n for (gold, _), n in self.confusion.items() if gold in counted),
        )

    def calibration_error(self) -> float:
        """The expected gap between confidence and precision, over ten bins of equal width."""
        confidences = np.array(self.confidences)
        bins = np.minimum(confidences * _CALIBRATION_BINS, _CALIBRATION_BINS - 1).astype(int)
        gaps = np.bincount(bins, weights=confidences - np.array(self.verdicts))
        return float(np.abs(gaps).sum() / max(len(confidences), 1))


def evaluate(
    find: Callable[[Tokens], Sequence[Entity]],
    examples: Iterable[Example],
    labels: Collection[str] | None = None,
) -> Evaluation:
    """With `labels`, every other entity is passed over, on both sides."""
    evaluation = Evaluation()
    for example in examples:
        found = find(example.tokens)
        if labels:
            found = [entity for entity in found if entity.label in labels]
            example = replace(example, spans=[s for s in example.spans if s.label in labels])
        evaluation.add(example, found)
    return evaluation
