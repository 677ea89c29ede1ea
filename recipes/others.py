"""The German, Spanish, Dutch and Italian models: a student that learns from labelled text alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

import numpy as np
import torch

from recipes import facts, gazetteers, usage
from recipes.cards import CORPORA
from recipes.stages import Stages
from speedread.modelfile import Model
from speedread.training.corpus import read_conll, read_wikineural
from speedread.training.example import Example, labels_of
from speedread.training.knowledge import Knowledge
from speedread.training.window.embedding import Embedding, frequent_keys
from speedread.training.window.fitting import Schedule, fit
from speedread.training.window.quantising import calibrated, to_model
from speedread.training.window.samples import Augmentation, Sample, samples_of, tag_names
from speedread.training.window.student import Sizes, Student

_ROUNDS = 28
# Wikipedia's conventions differ from the news corpora's, so the last rounds leave it out.
_ROUNDS_WITH_SILVER = 22
# These bound the model file.
_MOST_LEARNED_KEYS = 32_000
_MOST_NAME_VECTORS = 17_000
_GLOVE_PHRASE_WORDS = 10_000


@dataclass(frozen=True)
class _Plan:
    """How a language spends its 8 MB, and what it learns from."""

    row: int = 64
    clustered_words: tuple[int, int] | None = None
    """The most words to take a Brown cluster for: in lower case, and with a capital."""
    least_listings: int = 2
    """A word that only lists of names know is kept if this many names have it."""
    most_phrase_words: int | None = None
    silver_share: float = 0.5
    least_score: float = 0


_PLANS = {
    # Every German noun has a capital, so knowing many words matters more than long rows do.
    "de": _Plan(32, (50_000, 290_000), most_phrase_words=10_000, silver_share=1, least_score=0.35),
    "es": _Plan(clustered_words=(80_000, 80_000), least_listings=3),
    "it": _Plan(),
    "nl": _Plan(),
}


def make_model(stages: Stages, language: str, name: str) -> Model:
    data, plan = stages.data, _PLANS[language]
    train = read_conll(data / CORPORA[language] / "train.conll.xz")
    labels = labels_of(train)
    gold = samples_of(train + (_germeval(data, labels) if language == "de" else []), labels)
    silver = samples_of(read_wikineural(data, language), labels)
    knowledge = Knowledge.load(
        stages.stage("knowledge.npz", lambda path: _facts(data, language, gold + silver).save(path))
    )

    torch.manual_seed(0)
    sizes = Sizes(row=plan.row)
    keys = frequent_keys((sample.tokens for sample in gold * 2 + silver), 2, knowledge)
    embedding = Embedding(keys[:_MOST_LEARNED_KEYS], knowledge, sizes.row, dropout=0.3)
    student = Student(embedding, knowledge.phrase_table(), len(tag_names(labels)), sizes, 0.1)

    def samples(number: int, random: Random) -> list[Sample]:
        share = plan.silver_share * (number < _ROUNDS_WITH_SILVER)
        return gold + random.sample(silver, int(len(silver) * share))

    schedule = Schedule(samples, _ROUNDS, Augmentation(), batch_tokens=2000)
    fit(student, schedule, stages.report, stages.work / "student.pt")
    dev = read_conll(data / CORPORA[language] / "dev.conll")
    return calibrated(to_model(student, name, language, labels), dev, plan.least_score)


def _germeval(data: Path, labels: Sequence[str]) -> list[Example]:
    """Its dev split, which nothing is scored on. Derived words and compounds are CoNLL's MISC."""
    return [
        Example(
            example.tokens,
            [s if s.label in labels else s._replace(label="MISC") for s in example.spans],
        )
        for example in read_conll(data / "germeval2014/dev.conll")
    ]


def _facts(data: Path, language: str, samples: list[Sample]) -> Knowledge:
    plan = _PLANS[language]
    used = usage.count_usage((sample.tokens for sample in samples), least=3, dimensions=32)
    lists = gazetteers.read_gazetteers(data, language)
    # GloVe is English, but it knows the names that all news shares.
    stems, vectors = facts.read_glove(data)
    is_name = np.isin(stems, lists.stems[lists.counts[:, ::3].any(1)])
    kept = np.isin(stems, used.keys) | (is_name & (np.cumsum(is_name) <= _MOST_NAME_VECTORS))
    clusters = []
    if plan.clustered_words:
        found = zip(facts.read_clusters(data, language), plan.clustered_words, strict=True)
        clusters = [(keys[:most], rows[:most]) for (keys, rows), most in found]
    listed = lists.stems[lists.counts.sum(1) >= plan.least_listings]
    more = np.concatenate([stems[kept], *(keys for keys, _ in clusters), listed])
    common = np.append(used.keys, stems[kept & (np.arange(len(stems)) < _GLOVE_PHRASE_WORDS)])
    lists = lists.with_phrases_of(common[: plan.most_phrase_words])
    return facts.gather(used, [(stems[kept], vectors[kept])], clusters, lists, more)
