"""Looking tokens up in the dictionaries that training induced, and in the user's word lists."""

from collections.abc import Sequence

import numpy as np

from speedread.engines.papers.common._index import Index
from speedread.engines.papers.common.arrays import Keys, Mask, combine
from speedread.engines.papers.common.batch import TokenBatch
from speedread.engines.papers.common.store import Store, Table
from speedread.engines.papers.maxent.config import DICTIONARIES

LONGEST_NAME = 5


def dictionary_keys(batch: TokenBatch, name: str) -> Keys:
    """What stands for each token in a dictionary."""
    match name:
        case "prefixes":
            return combine(batch["prefix3"], batch.flag("capitalized"))
        case "suffixes":
            return combine(batch["suffix3"], batch.flag("capitalized"))
        case "bigrams":
            return combine(batch.at("normal", -2), batch.at("normal", -1))
        case "designators":
            return batch.at("normal", -1)
        case "lower_in":
            return batch["form"]
    return batch["normal"]


class Dictionaries:
    def __init__(self, store: Store, labels: int, lists: Sequence[str]) -> None:
        self._induced = {name: Table(store / name, np.uint8, labels) for name in DICTIONARIES}
        self._lists = {name: Index(store.array(f"list {name}", np.uint64, None)) for name in lists}

    def labels(self, batch: TokenBatch, name: str) -> Mask:
        """For each token and label, whether that label's dictionary holds the token."""
        return self._induced[name][dictionary_keys(batch, name)].astype(bool)

    def listed(self, batch: TokenBatch, name: str) -> Mask:
        """Whether each token is a whole name of the list, or the start, middle or end of one."""
        parts = np.zeros((len(batch), 4), bool)
        for length in range(1, LONGEST_NAME + 1):
            keys = combine(*(batch.at("lower", offset) for offset in range(length)))
            starts = np.flatnonzero(self._lists[name].rows(keys))
            for offset in range(length):
                part = 0 if length == 1 else 1 + (offset > 0) + (offset == length - 1)
                parts[starts + offset, part] = True
        return parts
