"""German, Spanish, Dutch and Italian: a BiLSTM learns the gold and labels the raw news."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from random import Random

from recipes.cards import CORPORA
from recipes.choosing import passages
from recipes.knowledge import other_knowledge, usage_of
from recipes.labelled import read_labelled, trainable_articles
from recipes.news import raw_files
from recipes.recurrent import RecurrentTeaching, new_teacher
from recipes.scheme import KINDS, LABELS
from recipes.stages import Stages
from recipes.student import (
    CORPUS,
    MISC,
    SILVER,
    Budget,
    Variations,
    as_samples,
    new_student,
)
from recipes.taught import uncorrected
from recipes.usage import Usage
from speedread.training.corpus import read_conll, read_wikineural
from speedread.training.example import Example
from speedread.training.knowledge import Knowledge
from speedread.training.window.augmentation import Augmentation
from speedread.training.window.fitting import Schedule
from speedread.training.window.samples import Sample, samples_of
from speedread.training.window.student import Student
from speedread.training.window.teacher import Teacher, teach

_TEACHER_ROUNDS = 10
_ROUNDS = 24
_SHARDS = 8
_BUDGETS = {
    # Every German noun has a capital, so knowing many words matters more than long rows do.
    "de": Budget(size=7.9e6, row=32, learned_keys=15_000),
    **dict.fromkeys(["es", "it", "nl"], Budget(size=7.9e6, row=48, learned_keys=15_000)),
}


@dataclass(frozen=True)
class OtherLanguage:
    stages: Stages
    language: str
    english_usage: Callable[[], Usage]

    @cached_property
    def corpus(self) -> list[Sample]:
        data = self.stages.data
        examples = read_conll(data / CORPORA[self.language] / "train.conll.xz")
        examples += _germeval(data) if self.language == "de" else []
        return samples_of(examples, LABELS, CORPUS, KINDS)

    @cached_property
    def silver(self) -> list[Sample]:
        return samples_of(read_wikineural(self.stages.data, self.language), LABELS, SILVER, KINDS)

    def labelled(self, part: str) -> list[Example]:
        examples = read_labelled(self.stages.data, f"{self.language}-{part}", self.language)
        return list(map(_with_capitals_only, examples)) if self.language == "es" else examples

    @cached_property
    def vary(self) -> Variations:
        return Variations(self.stages.data, self.language)

    @cached_property
    def knowledge(self) -> Knowledge:
        def gather(path: Path) -> None:
            gold = (sample.tokens for sample in self.corpus + self.silver)
            usage = usage_of(self.stages, self.language, gold, least=3, dimensions=64)
            other_knowledge(self.stages.data, self.language, usage, self.english_usage()).save(path)

        return Knowledge.load(self.stages.stage("knowledge.npz", gather))

    @cached_property
    def teaching(self) -> RecurrentTeaching:
        return RecurrentTeaching(self.stages, self.language, self._teacher)

    def _teacher(self) -> tuple[Teacher, Schedule]:
        ours = as_samples(self.labelled("train"))

        def samples(number: int, random: Random) -> list[Sample]:
            given = self.corpus[number % 2 :: 2] + self.silver[number % 8 :: 8]
            return [
                *self.vary.varied(ours + given, random, 0.4),
                *self.vary.generated(300, ours, random),
            ]

        documents = (sample.tokens for sample in ours + self.corpus + self.silver)
        recasing = Augmentation(title=0.005, headline=0, upper=0.01, lower=0, speech=0)
        schedule = Schedule(samples, _TEACHER_ROUNDS, recasing, batch_tokens=2000, rate=0.004)
        return new_teacher(self.knowledge, documents, dropout=0.25), schedule

    def _raw(self, shard: int) -> list[str]:
        data = self.stages.data
        files = raw_files(data, self.language)
        texts = [text for file in files for text in trainable_articles(data, file)]
        return [passage for text in texts[shard::_SHARDS] for passage in passages(text)]

    def _with_misc(self, samples: list[Sample]) -> list[Sample]:
        """The teacher's MISC, for a corpus that has no such label."""
        taught = teach(self.teaching.teacher, (replace(each, source=0) for each in samples))
        for sample, guess in zip(samples, taught, strict=True):
            for first, stop, label in guess.entities():
                if label == MISC and not sample.targets[first:stop, 1:].any():
                    sample.targets[first:stop] = guess.targets[first:stop]
                    sample.kinds[first:stop] = guess.kinds[first:stop]
        return samples

    def student(self) -> tuple[Student, list[Schedule]]:
        ours = as_samples(self.labelled("train") + self.labelled("corrected"))
        shards = [
            uncorrected(self.teaching.taught(str(n), partial(self._raw, n)), ours)
            for n in range(_SHARDS)
        ]
        corpus = self._with_misc(self.corpus) if self.language == "it" else self.corpus

        def samples(number: int, random: Random) -> list[Sample]:
            return [
                *self.vary.varied(shards[number % _SHARDS], random, 0.2, whole=0.03),
                *self.vary.varied(ours + corpus, random, 0.5),
                *self.vary.generated(800, ours, random),
            ]

        documents = (ours + corpus) * 2 + [each for shard in shards for each in shard]
        tokens = (each.tokens for each in documents)
        student = new_student(self.knowledge, tokens, _BUDGETS[self.language], dropout=0.05)
        schedule = Schedule(samples, _ROUNDS, Augmentation(snippets=0.2), batch_tokens=4000)
        return student, [schedule]

    def calibration_set(self) -> list[Example]:
        return self.labelled("dev")


def _germeval(data: Path) -> list[Example]:
    """Its dev split, which nothing is scored on. Derived words and compounds are CoNLL's MISC."""
    return [
        Example(
            example.tokens,
            [s if s.label in LABELS else s._replace(label="MISC") for s in example.spans],
        )
        for example in read_conll(data / "germeval2014/dev.conll")
    ]


def _with_capitals_only(example: Example) -> Example:
    """Without words such as "español", which CoNLL-2002 does not take for names."""
    spans = [s for s in example.spans if not example.tokens.text[s.start : s.end].islower()]
    return Example(
        example.tokens, spans, {s: example.kinds[s] for s in spans if s in example.kinds}
    )
