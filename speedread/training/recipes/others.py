"""The German, Spanish, Dutch and Italian models: a student that learns from labelled text alone."""

from pathlib import Path
from random import Random

import numpy as np
import torch

from speedread.modelfile import Model
from speedread.training.corpus import read_conll, read_wikineural
from speedread.training.example import labels_of
from speedread.training.knowledge import Knowledge
from speedread.training.neural.embedding import Embedding, frequent_keys
from speedread.training.neural.fitting import Course, fit
from speedread.training.neural.lessons import Lesson, Variety, lessons_of, tag_names
from speedread.training.neural.quantising import calibrated, to_model
from speedread.training.neural.student import Sizes, Student
from speedread.training.recipes import facts, gazetteers, usage
from speedread.training.recipes.cards import CORPORA
from speedread.training.recipes.workshop import Workshop

_ROUNDS = 28
# Wikipedia's conventions differ from the news corpora's, so the last rounds leave it out.
_ROUNDS_WITH_SILVER = 22
# These bound the model file.
_MOST_LEARNED_KEYS = 32_000
_MOST_NAME_VECTORS = 17_000
_MOST_CLUSTERED_WORDS = {"de": 72_000, "es": 80_000}
_PHRASE_WORDS = 10_000


def make_model(workshop: Workshop, language: str, name: str) -> Model:
    folder = workshop.data / CORPORA[language]
    train = read_conll(folder / "train.conll.xz")
    labels = labels_of(train)
    gold = lessons_of(train, labels)
    silver = lessons_of(read_wikineural(workshop.data, language), labels)
    knowledge = Knowledge.load(
        workshop.stage(
            "knowledge.npz", lambda path: _facts(workshop.data, language, gold + silver).save(path)
        )
    )

    torch.manual_seed(0)
    sizes = Sizes()
    keys = frequent_keys((lesson.tokens for lesson in gold * 2 + silver), 2, knowledge)
    embedding = Embedding(keys[:_MOST_LEARNED_KEYS], knowledge, sizes.row, dropout=0.3)
    student = Student(embedding, knowledge.phrase_table(), len(tag_names(labels)), sizes, 0.1)

    def lessons(number: int, random: Random) -> list[Lesson]:
        return gold + random.sample(silver, len(silver) // 2 * (number < _ROUNDS_WITH_SILVER))

    course = Course(lessons, _ROUNDS, Variety(), batch_tokens=2000)
    fit(student, course, workshop.report, workshop.work / "student.pt")
    return calibrated(to_model(student, name, language, labels), read_conll(folder / "dev.conll"))


def _facts(data: Path, language: str, lessons: list[Lesson]) -> Knowledge:
    used = usage.count_usage((lesson.tokens for lesson in lessons), least=3, dimensions=32)
    lists = gazetteers.read_gazetteers(data, language)
    # GloVe is English, but it knows the names that all news shares.
    stems, vectors = facts.read_glove(data)
    is_name = np.isin(stems, lists.stems[lists.counts[:, ::3].any(1)])
    kept = np.isin(stems, used.keys) | (is_name & (np.cumsum(is_name) <= _MOST_NAME_VECTORS))
    clusters = []
    if most := _MOST_CLUSTERED_WORDS.get(language):
        clusters = [
            (keys[:most], rows[:most]) for keys, rows in facts.read_clusters(data, language)
        ]
    listed = lists.stems[lists.counts.sum(1) > (2 if clusters else 1)]
    more = np.concatenate([stems[kept], *(keys for keys, _ in clusters), listed])
    common = np.append(used.keys, stems[kept & (np.arange(len(stems)) < _PHRASE_WORDS)])
    return facts.gather(
        used, [(stems[kept], vectors[kept])], clusters, lists.with_phrases_of(common), more
    )
