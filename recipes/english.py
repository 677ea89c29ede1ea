"""`en`: a pretrained teacher learns all the gold and labels raw news, and a student learns both."""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from random import Random

from recipes.forms import Forms
from recipes.knowledge import english_knowledge, usage_of
from recipes.labelled import read_labelled, trainable_articles
from recipes.recurrent import RecurrentTeaching, new_teacher
from recipes.scheme import KINDS, LABELS
from recipes.stages import Stages
from recipes.student import CORPUS, MISC, Budget, Variations, as_samples, new_student
from recipes.taught import uncorrected
from recipes.teacher.gold import as_gold
from recipes.teacher.network import Gold
from recipes.teacher.stages import Teaching
from recipes.usage import Usage
from recipes.worldwide import read_worldwide, read_worldwide_as_conll
from speedread.training.corpus import read_conll
from speedread.training.example import Example
from speedread.training.knowledge import Knowledge
from speedread.training.window.augmentation import Augmentation
from speedread.training.window.fitting import Schedule
from speedread.training.window.samples import Sample, samples_of
from speedread.training.window.splitting import split_sample
from speedread.training.window.student import Student
from speedread.training.window.teacher import Teacher

# The words of each file that the pretrained teacher labels: mostly recent, and of many outlets.
_TAUGHT_WORDS = {
    "raw-rss-2023/news.jsonl.xz": 3.0e6,
    "raw-realtimeqa/2024.jsonl.xz": 1.5e6,
    "raw-realtimeqa/2023.jsonl.xz": 1.2e6,
    "raw-realtimeqa/2022.jsonl.xz": 1.5e6,
    "raw-realtimeqa/upto2021.jsonl.xz": 0.7e6,
    "raw-current-events/days.jsonl.xz": 0.5e6,
    "raw-allsides/sample.jsonl.xz": 0.3e6,
    "raw-bbc/all.jsonl.xz": 0.3e6,
    "raw-reuters21578/all.jsonl.xz": 0.1e6,
    **{f"raw-reuters-2006-2013/{year}.jsonl.xz": 0.13e6 for year in range(2007, 2014)},
}
_SHARDS = 40
# The student weighs all the mentions in an article, so it must see whole ones too. The BiLSTM
# labels every n-th, having learned from the first shards.
_WHOLE = {
    "raw-realtimeqa/2024.jsonl.xz": 2,
    "raw-realtimeqa/2023.jsonl.xz": 3,
    "raw-realtimeqa/2022.jsonl.xz": 6,
    "raw-reuters-2006-2013/2013.jsonl.xz": 4,
    "raw-bbc/all.jsonl.xz": 2,
}
_WHOLE_SHARDS = 4
_RECURRENT_SHARDS = 20
_RECURRENT_ROUNDS = 6
_ROUNDS = 90
_LAST_ROUNDS = 16
_RECASING = Augmentation(0.08, 0.03, upper=0.07, lower=0.06, speech=0.03, snippets=0.2)
_MORE_RECASING = Augmentation(0.1, 0.03, upper=0.14, lower=0.1, speech=0.02, snippets=0.1)
_BUDGET = Budget(size=29.5e6, row=64, learned_keys=40_000)


@dataclass(frozen=True)
class _Mixture:
    """In how many rounds the student goes once through each text, and how much gold is renamed."""

    well_taught: int
    cheaply_taught: int
    ours: int
    worldwide: int
    conll: int
    renamed_gold: float


_MOSTLY_TAUGHT = _Mixture(13, 30, ours=4, worldwide=4, conll=3, renamed_gold=0.6)
_MOSTLY_GOLD = _Mixture(30, 40, ours=3, worldwide=1, conll=2, renamed_gold=0.6)


class English:
    language = "en"

    def __init__(self, stages: Stages, encoder: Path) -> None:
        self.stages, self.data = stages, stages.data
        passes = {"corpora": self._corpora, "news": self._news}
        self.teaching = Teaching(stages, encoder, passes, _TAUGHT_WORDS, _SHARDS)
        self.vary = Variations(self.data, "en")

    @cached_property
    def conll(self) -> list[Example]:
        return read_conll(self.data / "conll2003-en/train.conll.xz")

    @cached_property
    def worldwide(self) -> list[Example]:
        return read_worldwide_as_conll(self.data, "train", whole_compounds=False)

    def labelled(self, *names: str) -> list[Example]:
        return [each for name in names for each in read_labelled(self.data, name, "en")]

    def _corpora(self) -> list[Gold]:
        return as_gold(self.conll, "conll") + as_gold(self.worldwide, "worldwide")

    def _news(self) -> list[Gold]:
        """Our own labels come last, so that the teacher ends on our rules."""
        random, forms = Random(0), Forms(self.data, "en")
        generated = [forms.generate(random) for _ in range(600)]
        ours = self.labelled("en-train") + self.labelled("open-train")[::2] + generated
        return as_gold(ours, "ours") + self._corpora()[::25]

    @cached_property
    def usage(self) -> Usage:
        gold = (example.tokens for example in self.conll + self.worldwide)
        return usage_of(self.stages, "en", gold, least=4, dimensions=96)

    @cached_property
    def knowledge(self) -> Knowledge:
        def gather(path: Path) -> None:
            english_knowledge(self.data, self.usage).save(path)

        return Knowledge.load(self.stages.stage("knowledge.npz", gather))

    @cached_property
    def ours(self) -> list[Sample]:
        return as_samples(self.labelled("en-train", "en-corrected", "open-train"))

    def _taught(self, shards: int) -> list[Sample]:
        taught = [sample for shard in range(shards) for sample in self.teaching.taught(shard)]
        return uncorrected(taught, self.ours)

    @cached_property
    def well_taught(self) -> list[Sample]:
        return self._taught(_SHARDS)

    @cached_property
    def cheaply_taught(self) -> list[Sample]:
        recurrent = RecurrentTeaching(self.stages, "en", self._recurrent_teacher)
        shards = (recurrent.taught(str(n), partial(self._whole, n)) for n in range(_WHOLE_SHARDS))
        return uncorrected([sample for shard in shards for sample in shard], self.ours)

    def _recurrent_teacher(self) -> tuple[Teacher, Schedule]:
        taught = self._taught(_RECURRENT_SHARDS)

        def samples(number: int, random: Random) -> list[Sample]:
            mixed = taught[number::_RECURRENT_ROUNDS] + self.ours[number % 2 :: 2]
            return self.vary.varied(mixed, random, 0.15) + self.vary.generated(500, mixed, random)

        documents = (sample.tokens for sample in self.ours + taught)
        recasing = Augmentation(title=0.02, headline=0.01, upper=0.01, lower=0, speech=0)
        schedule = Schedule(samples, _RECURRENT_ROUNDS, recasing, batch_tokens=3000, rate=0.004)
        return new_teacher(self.knowledge, documents, dropout=0.1), schedule

    def _whole(self, shard: int) -> list[str]:
        texts = (trainable_articles(self.data, file)[::step] for file, step in _WHOLE.items())
        return list(chain.from_iterable(texts))[shard::_WHOLE_SHARDS]

    @cached_property
    def corpus_samples(self) -> tuple[list[Sample], list[Sample]]:
        return samples_of(self.conll, LABELS, CORPUS, KINDS), as_samples(self.worldwide, CORPUS)

    def _round(self, mixture: _Mixture, number: int, random: Random) -> list[Sample]:
        def part(samples: list[Sample], rounds: int) -> list[Sample]:
            return samples[number % rounds :: rounds]

        (conll, worldwide), vary = self.corpus_samples, self.vary
        taught = part(self.well_taught, mixture.well_taught)
        taught += part(self.cheaply_taught, mixture.cheaply_taught)
        gold = part(self.ours, mixture.ours) + part(worldwide, mixture.worldwide)
        given = [
            split_sample(each, MISC) if random.random() < 0.4 else each
            for each in part(conll, mixture.conll)
        ]
        return [
            *vary.varied(taught, random, 0.25, whole=0.1),
            *vary.varied(gold, random, mixture.renamed_gold, whole=0.1),
            *vary.varied(given, random, mixture.renamed_gold),
            *vary.generated(2000, taught, random),
        ]

    def student(self) -> tuple[Student, list[Schedule]]:
        gold = [*self.ours, *chain.from_iterable(self.corpus_samples)]
        documents = gold * 2 + self.well_taught + self.cheaply_taught
        student = new_student(self.knowledge, (each.tokens for each in documents), _BUDGET, 0)
        first, last = (partial(self._round, each) for each in (_MOSTLY_TAUGHT, _MOSTLY_GOLD))
        return student, [
            Schedule(first, _ROUNDS, _RECASING, batch_tokens=6000),
            Schedule(last, _LAST_ROUNDS, _MORE_RECASING, batch_tokens=6000, rate=0.0015, seed=1),
        ]

    def calibration_set(self) -> list[Example]:
        """Not our own dev set, which flatters: it is labelled as the training text is."""
        conll = read_conll(self.data / "conll2003-en/dev.conll")
        return conll * 3 + read_worldwide(self.data, "dev") * 2
