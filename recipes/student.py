"""What the recipes' students share: how a student is sized, and how its text is varied."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from random import Random

import numpy as np
import torch

from recipes import gazetteers
from recipes.forms import Forms
from recipes.name_table import name_swapper
from recipes.scheme import KINDS, LABELS, TAGS
from speedread.text import Tokens
from speedread.training.example import Example
from speedread.training.knowledge import Knowledge
from speedread.training.window.embedding import Embedding, frequent_keys
from speedread.training.window.samples import Sample, joined, samples_of
from speedread.training.window.splitting import whole_sample
from speedread.training.window.student import Sizes, Student
from speedread.training.window.swapping import Renamer, Swapper

OURS, CORPUS, SILVER = range(3)
MISC = LABELS.index("MISC")


def as_samples(examples: Sequence[Example], source: int = OURS) -> list[Sample]:
    return samples_of([each.with_split_compounds() for each in examples], LABELS, source, KINDS)


class Variations:
    """Fresh names and generated forms for each round, or the text would be learned by heart."""

    def __init__(self, data: Path, language: str) -> None:
        self.data, self.language = data, language

    @cached_property
    def _tools(self) -> tuple[Renamer, Swapper, Forms]:
        words = gazetteers.name_words(self.data)
        renamer = Renamer({TAGS.index(tag): lists for tag, lists in words.items() if lists})
        return renamer, name_swapper(self.data, self.language), Forms(self.data, self.language)

    def varied(
        self, samples: Iterable[Sample], random: Random, share: float, whole: float = 0
    ) -> list[Sample]:
        """`share` of the samples get some other names, and `whole` keep their compounds whole."""
        rename, swap, _ = self._tools
        changes: list[Callable[[Sample, Random, float], Sample]] = [rename, swap]
        results = []
        for sample in samples:
            if random.random() < share:
                sample = random.choice(changes)(sample, random, 0.4)
            results.append(whole_sample(sample, MISC) if random.random() < whole else sample)
        return results

    def generated(self, count: int, real: Sequence[Sample], random: Random) -> list[Sample]:
        """Most stand alone. The others open or close one of the `real` samples."""
        forms = as_samples([self._tools[2].generate(random) for _ in range(count)])
        return [
            joined(random.sample([form, random.choice(real)], 2))
            if random.random() < 0.08
            else form
            for form in forms
        ]


@dataclass(frozen=True)
class Budget:
    """How a model spends the bytes of its file."""

    size: float
    row: int
    learned_keys: int
    """The most keys that get a row of their own though nothing else is known of them."""


def new_student(
    knowledge: Knowledge, documents: Iterable[Tokens], budget: Budget, dropout: float
) -> Student:
    torch.manual_seed(0)
    keys = frequent_keys(documents, 3, knowledge)
    new = ~np.isin(keys, knowledge.keys)
    keys = keys[~new | (np.cumsum(new) <= budget.learned_keys)]
    knowledge = knowledge.within(budget.size, budget.row, keys)
    embedding = Embedding(keys, knowledge, budget.row, dropout=0.2 + dropout)
    outputs = len(TAGS) + len(KINDS)
    return Student(embedding, knowledge.phrase_table(), outputs, Sizes(row=budget.row), dropout)
