"""The stages that gather what each model knows of words before it sees a label."""

from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path
from random import Random

import numpy as np

from recipes.corpora.held_out import trainable_articles
from recipes.corpora.news import raw_files
from recipes.lexicon import facts, gazetteers
from recipes.lexicon.name_table import read_name_table
from recipes.lexicon.usage import Usage, count_usage
from recipes.settings import ModelRow
from recipes.sources import Data
from recipes.stages import Stages
from speedread.text import Tokenizer, Tokens, split_compounds
from speedread.training.knowledge import Knowledge

# The engine splits the compounds of raw text and not those of given tokens, so it must know both.
_WHOLE_SHARE = 0.2
_PHRASE_WORDS_OF_SMALL_MODELS = 12_000
_MOST_ENGLISH_NAMES = 20_000
_LEAST_LISTINGS = 3


def usage_of(
    data: Data, row: ModelRow, stages: Stages, gold: Callable[[], Iterable[Tokens]]
) -> Usage:
    def count(path: Path) -> None:
        tokenizer, random = Tokenizer(row.language), Random(0)
        raw = (
            tokens if random.random() < _WHOLE_SHARE else split_compounds(tokens)
            for file in raw_files(data, row.language)
            for tokens in map(tokenizer, trainable_articles(data, file))
        )
        count_usage(chain(raw, gold()), row.usage_least, row.usage_dimensions).save(path)

    return Usage.load(stages.stage("usage.npz", count))


def english_knowledge(data: Data, usage: Usage) -> Knowledge:
    glove = facts.read_glove(data)
    lists = gazetteers.read_gazetteers(data, "en")
    listed = lists.most_listed((lists.counts.sum(1) > 1) | lists.counts[:, ::3].any(1))
    # The rarest of GloVe's words come last, as the first to go if the model is too large.
    more = np.concatenate([glove[0][:60_000], listed, glove[0]])
    lists = lists.with_phrases_of(np.append(usage.keys, glove[0]))
    clusters = facts.read_clusters(data, "en")
    return facts.gather(usage, [glove], clusters, lists, read_name_table(data, "en"), more)


def other_knowledge(data: Data, language: str, usage: Usage, english: Usage) -> Knowledge:
    """English news and GloVe know the names that all news shares."""
    names, glove = english.of_names(), facts.read_glove(data)
    lists = gazetteers.read_gazetteers(data, language)
    has_clusters = data.files(f"brown-clusters/{language}.tsv.xz")
    clusters = facts.read_clusters(data, language) if has_clusters else []
    table = read_name_table(data, language)
    more = np.concatenate(
        [
            names[0][:_MOST_ENGLISH_NAMES],
            lists.most_listed(lists.counts.sum(1) >= _LEAST_LISTINGS),
            *(stems for stems, _ in clusters[1:]),
        ]
    )
    lists = lists.with_phrases_of(usage.keys[:_PHRASE_WORDS_OF_SMALL_MODELS])
    return facts.gather(usage, [names, glove], clusters, lists, table, more)
