"""N-gram models with Chen and Goodman's modified Kneser-Ney smoothing."""

from collections.abc import Iterator, Sequence

import numpy as np

from speedread.engines.papers.common.arrays import Array, Keys, combine
from speedread.engines.papers.common.store import Store, Table

ORDER = 5
_SMALLEST = 1e-30


def contexts(owner: Array, grams: Sequence[Array]) -> Iterator[Keys]:
    """The hash of each history, from the empty one up. `grams[k]` is the symbol k places back."""
    context = combine(owner)
    yield context
    for symbols in grams[1:]:
        context = combine(context, symbols)
        yield context


class Ngrams:
    """Several models in one table, told apart by the number of their owner."""

    def __init__(self, store: Store) -> None:
        self._shares = Table(store / "shares", np.float32)
        self._kept = Table(store / "kept", np.float32)
        for table in (self._shares, self._kept):
            if ((table.values < 0) | (table.values > 1)).any():
                raise ValueError("a probability is out of range")

    def log_probabilities(self, owner: Array, grams: Sequence[Array], base: Array) -> Array:
        """Of `grams[0]` after the rest. `base` is its probability if nothing is known."""
        probability = base
        for context in contexts(owner, grams):
            share = self._shares[combine(context, grams[0])]
            probability = share + (1 - self._kept[context]) * probability
        logs: Array = np.log(probability + _SMALLEST)
        return logs


def count_ngrams(store: Store, owner: Array, grams: Sequence[Array]) -> None:
    histories = [np.broadcast_to(each, grams[0].shape) for each in contexts(owner, grams)]
    share_parts, kept_parts = [], []
    counted = np.arange(len(grams[0]))
    for history in reversed(histories):
        keys = combine(history, grams[0])[counted]
        keys, places, counts = np.unique(keys, return_index=True, return_counts=True)
        # A shorter n-gram is counted once for each longer one that ends in it.
        counted = counted[places]
        owners, numbers = np.unique(history[counted], return_inverse=True)
        shares = (counts - _discounts(counts)) / np.bincount(numbers, counts)[numbers]
        share_parts.append((keys, shares))
        kept_parts.append((owners, np.bincount(numbers, shares)))
    for name, parts in (("shares", share_parts), ("kept", kept_parts)):
        keys, values = map(np.concatenate, zip(*parts, strict=True))
        Table.write(store / name, keys, values, np.float32)


def _discounts(counts: Array) -> Array:
    sizes = np.arange(1, 4)
    n = np.bincount(counts, minlength=5)[1:5] + 1
    y = n[0] / (n[0] + 2 * n[1])
    # In a tiny corpus the estimates can leave the range in which they make sense.
    discounts = (sizes - (sizes + 1) * y * n[1:] / n[:-1]).clip(0.1, sizes - 0.05)
    chosen: Array = discounts[np.minimum(counts, 3) - 1]
    return chosen
