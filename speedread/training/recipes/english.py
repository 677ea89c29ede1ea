"""The English model: facts from raw news, a teacher, its labels on that news, a student."""

import re
from functools import cached_property
from itertools import chain
from pathlib import Path
from random import Random

import numpy as np
import torch
from numpy.typing import NDArray

from speedread.errors import InputError
from speedread.modelfile import Model
from speedread.text import Tokenizer, Tokens
from speedread.training.corpus import read_conll, read_raw_texts
from speedread.training.example import Example
from speedread.training.knowledge import Knowledge
from speedread.training.neural.embedding import Embedding, frequent_keys
from speedread.training.neural.fitting import Course, fit
from speedread.training.neural.lessons import CERTAIN, Lesson, Variety, lessons_of, tag_names
from speedread.training.neural.quantising import calibrated, to_model
from speedread.training.neural.student import Sizes, Student
from speedread.training.neural.swapping import Renamer, Swapper
from speedread.training.neural.teacher import ROW_SIZE, Teacher
from speedread.training.recipes import facts, gazetteers, usage
from speedread.training.recipes.workshop import Workshop
from speedread.training.worldwide import read_worldwide, read_worldwide_as_conll

LABELS = ("LOC", "MISC", "ORG", "PER")
_BENCHMARK_TEXT = "raw-realtimeqa/2025.jsonl.xz"
_TEACHER_ROUNDS = 14
_SHARDS = 16
_STUDENT_ROUNDS = 64
_FINISHING_ROUNDS = 12
_MOST_NEW_KEYS = 40_000
_ADDRESS = re.compile(r"(?i)https?:|www\.|\S+@\S+\.")


class English:
    def __init__(self, workshop: Workshop) -> None:
        self.workshop = workshop
        self.data = workshop.data
        self.tokenizer = Tokenizer("en")

    @cached_property
    def gold(self) -> list[Lesson]:
        conll = read_conll(self.data / "conll2003-en/train.conll.xz")
        worldwide = read_worldwide_as_conll(self.data, "train")
        return lessons_of(conll, LABELS, source=1) + lessons_of(worldwide, LABELS, source=2)

    @cached_property
    def silver(self) -> list[Lesson]:
        paths = sorted(self.data.glob("wikineural/en/*.conll.xz"))
        return lessons_of([each for path in paths for each in read_conll(path)], LABELS, source=3)

    @cached_property
    def raw(self) -> list[Tokens]:
        paths = sorted(set(self.data.glob("raw-*/*.jsonl.xz")) - {self.data / _BENCHMARK_TEXT})
        documents = [self.tokenizer(text) for path in paths for text in read_raw_texts(path)]
        Random(0).shuffle(documents)
        return documents

    @cached_property
    def knowledge(self) -> Knowledge:
        return Knowledge.load(self.workshop.stage("knowledge.npz", self._gather_facts))

    def _gather_facts(self, path: Path) -> None:
        documents = chain(self.raw, (lesson.tokens for lesson in self.gold))
        used = usage.count_usage(documents, least=4, dimensions=96)
        glove, lists = facts.read_glove(self.data), gazetteers.read_gazetteers(self.data, "en")
        listed = lists.stems[(lists.counts.sum(1) > 1) | lists.counts[:, ::3].any(1)]
        clusters = facts.read_clusters(self.data, "en")
        lists = lists.with_phrases_of(np.append(used.keys, glove[0]))
        facts.gather(used, [glove], clusters, lists, np.append(glove[0], listed)).save(path)

    @cached_property
    def swap(self) -> Swapper:
        names = gazetteers.long_names(self.data)
        return Swapper({LABELS.index(key): names[key] for key in names}, self.tokenizer, chance=0.3)

    def labelled(self, number: int, random: Random) -> list[Lesson]:
        """A round's labelled text: all the gold, a fifth of the silver, and some names swapped."""
        lessons = self.gold + random.sample(self.silver, len(self.silver) // 5)
        return [self.swap(lesson, random) for lesson in lessons]

    @cached_property
    def teacher(self) -> Teacher:
        torch.manual_seed(0)
        keys = frequent_keys((each.tokens for each in self.gold + self.silver), 2, self.knowledge)
        embedding = Embedding(keys, self.knowledge, ROW_SIZE, dropout=0.3)
        teacher = Teacher(embedding, self.knowledge.phrase_table(), len(tag_names(LABELS)))
        variety = Variety(title=0.015, headline=0.015, upper=0.02, lower=0, speech=0)
        course = Course(self.labelled, _TEACHER_ROUNDS, variety, batch_tokens=2000)
        fit(teacher, course, self.workshop.report, self.workshop.work / "teacher.pt")
        return teacher

    def taught(self, shard: int) -> list[Lesson]:
        """A shard of raw news with the teacher's soft labels. All shards make half of the news."""
        documents = self.raw[::2][shard::_SHARDS]

        def teach(path: Path) -> None:
            blank = lessons_of([Example(tokens, []) for tokens in documents], LABELS)
            lessons = self.teacher.teach(blank)
            np.savez_compressed(
                path, targets=np.concatenate(list(map(_without_addresses, lessons)))
            )

        with np.load(self.workshop.stage(f"taught-{shard}.npz", teach)) as saved:
            targets = saved["targets"]
        edges = np.cumsum([len(tokens) for tokens in documents])
        if edges[-1] != len(targets):
            raise InputError(f"the text or its tokens have changed: delete {self.workshop.work}")
        return list(map(Lesson, documents, np.split(targets, edges[:-1])))

    def student(self) -> Student:
        torch.manual_seed(0)
        documents = chain((lesson.tokens for lesson in self.gold * 3), self.raw[::2])
        keys = frequent_keys(documents, 3, self.knowledge)
        # A key that `knowledge` lacks adds a row to the model file, so only the commonest get one.
        new = ~np.isin(keys, self.knowledge.keys)
        keys = keys[~new | (np.cumsum(new) <= _MOST_NEW_KEYS)]
        sizes = Sizes()
        embedding = Embedding(keys, self.knowledge, sizes.row, dropout=0.2)
        tags = len(tag_names(LABELS))
        student = Student(embedding, self.knowledge.phrase_table(), tags, sizes, dropout=0.0)

        def lessons(number: int, random: Random) -> list[Lesson]:
            gold = [self.swap(each, random) for each in self.gold]
            return gold + self.taught(number % _SHARDS)

        variety = Variety(title=0.08, headline=0.04, upper=0.05, lower=0.04, speech=0.03)
        course = Course(lessons, _STUDENT_ROUNDS, variety, batch_tokens=6000, rate=0.003)
        fit(student, course, self.workshop.report, self.workshop.work / "student.pt")
        self._finish(student, variety)
        return student

    def _finish(self, student: Student, variety: Variety) -> None:
        """By now the student knows its text's names by heart, so show it other ones."""
        words, tags = gazetteers.name_words(self.data), tag_names(LABELS)
        rename = Renamer({tags.index(tag): words[tag] for tag in words})

        def lessons(number: int, random: Random) -> list[Lesson]:
            gold = [rename(self.swap(each, random), random, 0.4) for each in self.gold * 2]
            return gold + [rename(each, random, 0.15) for each in self.taught(number % _SHARDS)]

        student.dropout = 0.05
        course = Course(lessons, _FINISHING_ROUNDS, variety, batch_tokens=6000, rate=0.0015, seed=1)
        fit(student, course, self.workshop.report, self.workshop.work / "finished.pt")

    def model(self, name: str) -> Model:
        dev = read_conll(self.data / "conll2003-en/dev.conll") + read_worldwide(self.data, "dev")
        return calibrated(to_model(self.student(), name, "en", LABELS), dev)


def _without_addresses(lesson: Lesson) -> NDArray[np.uint8]:
    """The targets, with web and mail addresses outside entities: the gold has too few to say so."""
    addresses = [i for i, word in enumerate(lesson.tokens.words()) if _ADDRESS.match(word)]
    lesson.targets[addresses] = 0
    lesson.targets[addresses, 0] = CERTAIN
    return lesson.targets
