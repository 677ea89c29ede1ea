"""`en-open`: the English recipe again, from sources whose licences allow commercial use.

It shares no stage with `en`, and sources.py keeps every other corpus out of its reach.
"""

from functools import cached_property
from pathlib import Path
from random import Random

from recipes.headlines import headline_of, with_short_mention
from recipes.knowledge import english_knowledge, usage_of
from recipes.labelled import read_labelled
from recipes.stages import Stages
from recipes.student import CORPUS, Budget, Variations, as_samples, new_student
from recipes.teacher.gold import as_gold
from recipes.teacher.network import Gold
from recipes.teacher.stages import Teaching
from recipes.wikipedia import read_few_nerd, read_wikigold
from speedread.training.example import Example
from speedread.training.knowledge import Knowledge
from speedread.training.window.augmentation import Augmentation
from speedread.training.window.fitting import Schedule
from speedread.training.window.samples import Sample
from speedread.training.window.student import Student

_TAUGHT_WORDS = {
    "raw-current-events/days.jsonl.xz": 0.5e6,
    "raw-wikinews/en.jsonl.xz": 0.2e6,
    "ntrex/en.txt": 0.05e6,
}
_SHARDS = 4
_ROUNDS = 28
_RECASING = Augmentation(0.08, 0.04, upper=0.05, lower=0.04, speech=0.03, snippets=0.2)
_BUDGET = Budget(size=14.7e6, row=48, learned_keys=20_000)


class OpenEnglish:
    language = "en"

    def __init__(self, stages: Stages, encoder: Path) -> None:
        self.stages, self.data = stages, stages.data
        self.teaching = Teaching(stages, encoder, {"open": self._gold}, _TAUGHT_WORDS, _SHARDS)

    @cached_property
    def few_nerd(self) -> list[Example]:
        return read_few_nerd(self.data)

    @cached_property
    def labelled(self) -> list[Example]:
        return read_labelled(self.data, "open-train", "en")

    def _gold(self) -> list[Gold]:
        wikipedia = as_gold(self.few_nerd[::4] + read_wikigold(self.data), "wikipedia")
        return wikipedia + as_gold(self.labelled, "ours") * 2

    def _gather_facts(self, path: Path) -> None:
        gold = (example.tokens for example in self.few_nerd)
        english_knowledge(self.data, usage_of(self.stages, "en", gold, 3, dimensions=64)).save(path)

    def student(self) -> tuple[Student, list[Schedule]]:
        knowledge = Knowledge.load(self.stages.stage("knowledge.npz", self._gather_facts))
        ours = as_samples(self.labelled)
        wikipedia = as_samples(self.few_nerd + read_wikigold(self.data), CORPUS)
        shards = [self.teaching.taught(shard) for shard in range(_SHARDS)]
        vary = Variations(self.data, "en")

        def samples(number: int, random: Random) -> list[Sample]:
            news = vary.varied(shards[number % _SHARDS] + ours, random, 0.6, whole=0.05)
            return [
                *(with_short_mention(each, random) for each in news),
                *filter(None, (headline_of(each, random) for each in news)),
                *vary.varied(wikipedia[number % 4 :: 4], random, 0.5),
                *vary.generated(2000, news, random),
            ]

        documents = ours * 2 + wikipedia + [each for shard in shards for each in shard]
        student = new_student(knowledge, (each.tokens for each in documents), _BUDGET, 0.05)
        schedule = Schedule(samples, _ROUNDS, _RECASING, batch_tokens=4000)
        return student, [schedule]

    def calibration_set(self) -> list[Example]:
        return read_labelled(self.data, "open-dev", "en")
