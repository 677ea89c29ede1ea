"""Making the dictionaries: from the training data by Tanl's criteria, and from word lists."""

from collections.abc import Iterable

import numpy as np

from speedread.engines.papers.common.arrays import Array, Keys, Mask, combine, only
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store, Table
from speedread.engines.papers.common.tags import Scheme
from speedread.engines.papers.maxent.dictionaries import LONGEST_NAME, dictionary_keys
from speedread.text import Tokens
from speedread.training.papers.common.gold import Gold, Tally

_OFTEN = 5
_VERY_OFTEN = 9
_SIGNIFICANT = 3.84
_DESIGNATORS_PER_LABEL = 20


def induce_dictionaries(store: Store, gold: Gold) -> None:
    batch, spans, labels = gold
    classes = Scheme(len(labels), "I").encode(spans, len(batch))
    multiple = spans.select(spans.lengths > 1)

    def tally(name: str, places: Array | slice) -> Tally:
        """Count all tokens, those that are not at `places` as if they were outside entities."""
        counted = np.zeros_like(classes)
        counted[places] = classes[places]
        return Tally(1 + len(labels)).add(dictionary_keys(batch, name), counted)

    def write(name: str, keys: Keys, members: Mask) -> None:
        kept = members.any(1)
        Table.write(store / name, keys[kept], members[kept], np.uint8)

    words = tally("words", slice(None))
    write("words", words.keys, words.counts[:, 1:] > _OFTEN)
    for name, places in (
        ("prefixes", spans.tokens()),
        ("suffixes", spans.tokens()),
        ("first_words", multiple.starts),
        ("last_words", multiple.ends - 1),
    ):
        found = tally(name, places)
        strong = _chi_squared(found.counts) > _SIGNIFICANT
        write(name, found.keys, strong & (found.counts[:, 1:] > _VERY_OFTEN))

    lower = tally("lower_in", np.flatnonzero(batch.flag("lower_case")))
    write("lower_in", lower.keys, lower.counts[:, 1:] > 1)

    before = tally("designators", spans.starts)
    strength = _chi_squared(before.counts) * (before.counts[:, 1:] > _OFTEN)
    ranks = np.argsort(np.argsort(-strength, axis=0, kind="stable"), axis=0)
    write("designators", before.keys, (ranks < _DESIGNATORS_PER_LABEL) & (strength > 0))

    # A bigram counts only where it says more than its nearer word does alone.
    bigrams = tally("bigrams", spans.starts)
    keys, places = np.unique(dictionary_keys(batch, "bigrams"), return_index=True)
    alone = _shares(before[dictionary_keys(batch, "designators")[places]])
    counts = bigrams[keys]
    write("bigrams", keys, (counts[:, 1:] > _OFTEN) & (_shares(counts) > np.maximum(alone, 0.5)))

    # The table holds the words that are not rare.
    _, once_a_document = np.unique(batch.repeats, return_index=True)
    keys, documents = np.unique(batch["normal"][once_a_document], return_counts=True)
    write("rare", keys, np.repeat(documents[:, None] > _OFTEN, len(labels), axis=1))


def write_list(store: Store, name: str, names: Iterable[Tokens]) -> None:
    batch = TokenBatch([each for each in names if 0 < len(each) <= LONGEST_NAME])
    lengths = np.bincount(batch.document)
    starts = np.cumsum(lengths) - lengths
    keys = [
        combine(*(batch["lower"][starts[lengths == length] + i] for i in range(length)))
        for length in range(1, LONGEST_NAME + 1)
    ]
    store.put(f"list {name}", np.unique(np.concatenate(keys)), np.uint64)


def _shares(counts: Array) -> Array:
    shares: Array = counts[:, 1:] / counts.sum(1, keepdims=True)
    return shares


def _chi_squared(counts: Array) -> Array:
    """How strongly each key draws each label; 0 where it repels it."""
    counts = counts.astype(float)
    total, keys, labels = counts.sum(), counts.sum(1, keepdims=True), counts.sum(0)[1:]
    excess = counts[:, 1:] * total - keys * labels
    spread = keys * (total - keys) * labels * (total - labels)
    return only(excess > 0, total * excess**2 / np.maximum(spread, 1))
