"""The English model: facts from raw news, two teachers, their labels on that news, a student."""

import re
from functools import cached_property
from pathlib import Path
from random import Random

import numpy as np
import torch
from numpy.typing import NDArray

from recipes import facts, gazetteers, usage
from recipes.english_text import LABELS, EnglishText
from recipes.stages import Stages
from recipes.worldwide import read_worldwide
from speedread.errors import InputError
from speedread.modelfile import Model
from speedread.training.corpus import read_conll
from speedread.training.example import Example
from speedread.training.knowledge import Knowledge
from speedread.training.window.embedding import Embedding, frequent_keys
from speedread.training.window.fitting import Schedule, fit
from speedread.training.window.quantising import calibrated, to_model, with_settings
from speedread.training.window.samples import CERTAIN, Augmentation, Sample, samples_of, tag_names
from speedread.training.window.student import Sizes, Student
from speedread.training.window.teacher import ROW_SIZE, Teacher, teach

# For each teacher, the share of names that it sees replaced. They err less alike when it differs.
_TEACHERS_RENAMING = (0.1, 0.3)
_TEACHER_ROUNDS = 30
_SHARDS = 16
_STUDENT_ROUNDS = 64
_MOST_NEW_KEYS = 40_000
# An entity less likely than this to be right lowers F1 on the dev sets.
_LEAST_SCORE = 0.35
_ADDRESS = re.compile(r"(?i)https?:|www\.|\S+@\S+\.")


class English:
    def __init__(self, stages: Stages) -> None:
        self.stages = stages
        self.data = stages.data
        self.text = EnglishText(stages.data)

    @cached_property
    def knowledge(self) -> Knowledge:
        return Knowledge.load(self.stages.stage("knowledge.npz", self._gather_facts))

    def _gather_facts(self, path: Path) -> None:
        used = usage.count_usage(self.text.raw + self.text.gold_tokens, least=4, dimensions=96)
        glove = facts.read_glove(self.data)
        lists = gazetteers.read_gazetteers(self.data, "en", split=True)
        listed = lists.stems[(lists.counts.sum(1) > 1) | lists.counts[:, ::3].any(1)]
        clusters = facts.read_clusters(self.data, "en")
        lists = lists.with_phrases_of(np.append(used.keys, glove[0]))
        facts.gather(used, [glove], clusters, lists, np.append(glove[0], listed)).save(path)

    @cached_property
    def teachers(self) -> list[Teacher]:
        return [self.teacher(seed) for seed in range(len(_TEACHERS_RENAMING))]

    def teacher(self, seed: int) -> Teacher:
        torch.manual_seed(seed)
        documents = self.text.gold_tokens + [sample.tokens for sample in self.text.silver]
        keys = frequent_keys(documents, 2, self.knowledge)
        embedding = Embedding(keys, self.knowledge, ROW_SIZE, dropout=0.3)
        teacher = Teacher(embedding, self.knowledge.phrase_table(), len(tag_names(LABELS)))

        def samples(number: int, random: Random) -> list[Sample]:
            labelled = self.text.gold(random) + self.text.some_silver(random)
            return [self.text.rename(each, random, _TEACHERS_RENAMING[seed]) for each in labelled]

        augmentation = Augmentation(title=0.015, headline=0.015, upper=0.02, lower=0, speech=0)
        schedule = Schedule(samples, _TEACHER_ROUNDS, augmentation, batch_tokens=2000, seed=seed)
        fit(teacher, schedule, self.stages.report, self.stages.work / f"teacher-{seed}.pt")
        return teacher

    def taught(self, shard: int) -> list[Sample]:
        """A shard of raw news with the teachers' soft labels. All shards make half of the news."""
        documents = self.text.raw[::2][shard::_SHARDS]

        def label(path: Path) -> None:
            blank = samples_of([Example(tokens, []) for tokens in documents], LABELS)
            samples = teach(self.teachers, blank)
            np.savez_compressed(
                path, targets=np.concatenate(list(map(_without_addresses, samples)))
            )

        with np.load(self.stages.stage(f"taught-{shard}.npz", label)) as saved:
            targets = saved["targets"]
        edges = np.cumsum([len(tokens) for tokens in documents])
        if edges[-1] != len(targets):
            raise InputError(f"the text or its tokens have changed: delete {self.stages.work}")
        return list(map(Sample, documents, np.split(targets, edges[:-1])))

    def student(self) -> Student:
        torch.manual_seed(0)
        keys = frequent_keys(self.text.gold_tokens * 3 + self.text.raw[::2], 3, self.knowledge)
        # A key that `knowledge` lacks adds a row to the model file, so only the commonest get one.
        new = ~np.isin(keys, self.knowledge.keys)
        keys = keys[~new | (np.cumsum(new) <= _MOST_NEW_KEYS)]
        sizes = Sizes()
        embedding = Embedding(keys, self.knowledge, sizes.row, dropout=0.2)
        tags = len(tag_names(LABELS))
        student = Student(embedding, self.knowledge.phrase_table(), tags, sizes, dropout=0.0)

        def samples(number: int, random: Random) -> list[Sample]:
            # With its own names in every round, the text would be learned by heart.
            rename = self.text.rename
            gold = [rename(each, random, 0.3) for each in self.text.gold(random)]
            return gold + [rename(each, random, 0.1) for each in self.taught(number % _SHARDS)]

        augmentation = Augmentation(title=0.08, headline=0.04, upper=0.05, lower=0.04, speech=0.03)
        schedule = Schedule(samples, _STUDENT_ROUNDS, augmentation, batch_tokens=6000, rate=0.003)
        fit(student, schedule, self.stages.report, self.stages.work / "student.pt")
        return student

    def model(self, name: str) -> Model:
        dev = read_conll(self.data / "conll2003-en/dev.conll") + read_worldwide(self.data, "dev")
        model = to_model(self.student(), name, "en", LABELS)
        return calibrated(with_settings(model, split_compounds=True), dev, _LEAST_SCORE)


def _without_addresses(sample: Sample) -> NDArray[np.uint8]:
    """The targets, with web and mail addresses outside entities: the gold has too few to say so."""
    addresses = [i for i, word in enumerate(sample.tokens.words()) if _ADDRESS.match(word)]
    sample.targets[addresses] = 0
    sample.targets[addresses, 0] = CERTAIN
    return sample.targets
