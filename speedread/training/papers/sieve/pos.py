"""Counting the sieves' dictionaries from tagged text."""

from collections.abc import Sequence

import numpy as np

from speedread.engines.papers.common.arrays import Array
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store, Table
from speedread.engines.papers.sieve import backoff
from speedread.engines.papers.sieve._sieves import ANY_TAG, NO_TAG, context_keys
from speedread.engines.papers.sieve.pos import SievePos, Tags
from speedread.training.papers.common.gold import Tally

CERTAIN = 0.95
# A word that the rules get right is listed only if it is this frequent: a look-up is faster.
_WORTH_LISTING = 20


def count_dictionaries(
    names: Sequence[str], tagged: Sequence[tuple[TokenBatch, Tags]], min_gain: int
) -> Store:
    """From batches, each with its tags, which are places in `names`.

    An entry is kept only if it gets `min_gain` more tokens right than the next sieve would.
    """
    store = Store()
    names = [*names, *sorted(set(backoff.TAGS).difference(names))]
    store.note("tags", names)
    _count_words(store / "words", names, tagged, min_gain)
    Table.write(store / "contexts", np.zeros(0, np.uint64), [], np.uint8)
    _count_contexts(store / "contexts", SievePos(store), tagged, min_gain)
    return store


def _count_words(
    store: Store, names: Sequence[str], tagged: Sequence[tuple[TokenBatch, Tags]], min_gain: int
) -> None:
    tally = Tally(len(names))
    spelling: dict[int, str] = {}
    for batch, tags in tagged:
        tally.add(batch.word_keys[batch.types], tags)
        spelling.update(zip(batch.word_keys.tolist(), batch.words, strict=True))
    keys, counts = tally.keys, tally.counts
    guessed = [names.index(name) for name in backoff.TAGS]
    guesses = np.array([guessed[backoff.guess(spelling[key])] for key in keys.tolist()])
    total = counts.sum(1)
    kept = (total >= _WORTH_LISTING) | (total - _chosen(counts, guesses) >= min_gain)
    values = np.stack([counts.argmax(1), counts.max(1) <= CERTAIN * total], 1)
    Table.write(store, keys[kept], values[kept], np.uint8)


def _count_contexts(
    store: Store, tagger: SievePos, tagged: Sequence[tuple[TokenBatch, Tags]], min_gain: int
) -> None:
    columns = []
    for batch, tags in tagged:
        # The tagger goes from left to right, so on the right it knows only the first guess.
        guesses, doubtful = tagger.first_guesses(batch)
        left, right = batch.shift(tags, -1, NO_TAG), batch.shift(guesses, 1, NO_TAG)
        bi = context_keys(doubtful, left, np.full_like(right, ANY_TAG))
        tri = context_keys(doubtful, left, right)
        columns.append([each[doubtful > 0] for each in (bi, tri, tags, guesses)])
    bi, tri, tags, guesses = map(np.concatenate, zip(*columns, strict=True))
    entries = []
    for contexts in (bi, tri):
        keys, places, numbers = np.unique(contexts, return_index=True, return_inverse=True)
        counts = np.zeros((len(keys), len(tagger.names)), np.float32)
        np.add.at(counts, (numbers, tags), np.float32(1))
        best = counts.argmax(1).astype(np.uint8)
        kept = counts.max(1) - _chosen(counts, guesses[places]) >= min_gain
        entries.append((keys[kept], best[kept]))
        guesses = np.where(kept[numbers], best[numbers], guesses)
    keys, values = map(np.concatenate, zip(*entries, strict=True))
    Table.write(store, keys, values, np.uint8)


def _chosen(counts: Array, tags: Array) -> Array:
    chosen: Array = counts[np.arange(len(counts)), tags]
    return chosen
