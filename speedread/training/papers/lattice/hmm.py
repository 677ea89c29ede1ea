"""Counting the HMM's probabilities."""

import numpy as np

from speedread.engines.papers.common.arrays import Array, Ints, Keys, Mask, combine
from speedread.engines.papers.common.batch import EDGE, TokenBatch
from speedread.engines.papers.common.store import Store, Table
from speedread.engines.papers.lattice.hmm import ORDERS, histories, subtags, suffix_keys
from speedread.training.papers.common.gold import Tally

_COMMONEST = 30
_RARE = 10


def count_hmm(store: Store, batch: TokenBatch, tags: Ints, size: int, chosen: Mask) -> None:
    forms = batch["form"]
    words, counts = np.unique(forms[chosen], return_counts=True)
    commonest = words[np.argsort(-counts, kind="stable")[:_COMMONEST]]
    store.put("commonest", commonest, np.uint64)
    subtag = subtags(batch, commonest)
    rare = chosen & np.isin(forms, words[counts <= _RARE])
    for name, columns, counted in (
        ("words", [forms], chosen),
        ("subtags", [subtag], chosen),
        ("suffixes", suffix_keys(batch, subtag), rare),
    ):
        tally = Tally(size)
        for keys in columns:
            tally.add(keys[counted], tags[counted])
        Table.write(store / name, tally.keys, tally.counts, np.float32)

    states = [
        combine(batch.shift(subtag, offset, EDGE), batch.shift(tags, offset, size))[chosen]
        for offset in (-2, -1)
    ]
    contexts = [np.broadcast_to(each, chosen.sum()) for each in histories(*states)]
    _count_transitions(store / "transitions", contexts, subtag[chosen], tags[chosen], size)


def _count_transitions(
    store: Store, contexts: list[Keys], subtag: Keys, tags: Ints, size: int
) -> None:
    """Each order's relative frequencies, times its weight by deleted interpolation."""
    totals = [_frequencies(context) for context in contexts]
    deleted = [
        (_frequencies(combine(context, subtag, tags)) - 1) / np.maximum(total - 1, 1)
        for context, total in zip(contexts, totals, strict=True)
    ]
    votes = 1 + np.bincount(np.argmax(deleted, axis=0), minlength=ORDERS)
    tally = Tally(size)
    for context, total, weight in zip(contexts, totals, votes / votes.sum(), strict=True):
        tally.add(combine(context, subtag), tags, weight / total)
    Table.write(store, tally.keys, tally.counts, np.float32)


def _frequencies(keys: Keys) -> Array:
    _, numbers, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[numbers]
