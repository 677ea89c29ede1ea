"""The index from names to the rows that they may mean."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from speedread.entities._spelling import name_key
from speedread.entities.links._table import Space, name_hash, pack_meaning

_BUCKET_BITS = 17
_MOST_MEANINGS = 48


class Index:
    def __init__(self) -> None:
        # For each name and row: the meaning's importance, its grade and its flags.
        self._meanings: defaultdict[int, dict[int, tuple[float, int, int]]] = defaultdict(dict)

    def add(
        self, space: Space, name: str, row: int, grade: int = 0, flags: int = 0, size: float = 0
    ) -> None:
        """Add a meaning. A repeat keeps the lower grade, or at the same grade adds its flags."""
        if key := name_key(name):
            meanings = self._meanings[name_hash(space, key)]
            _, old_grade, old_flags = meanings.get(row, (size, grade, flags))
            if grade <= old_grade:
                meanings[row] = (size, grade, flags | old_flags if grade == old_grade else flags)

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The entries in the order of their hashes, the largest meaning first, and the buckets."""
        hashes, meanings = [], []
        for name, rows in sorted(self._meanings.items()):
            largest = sorted(rows.items(), key=lambda each: -each[1][0])[:_MOST_MEANINGS]
            for row, (_, grade, flags) in largest:
                hashes.append(name)
                meanings.append(pack_meaning(row, grade, flags))
        keys = np.array(hashes, np.uint64)
        tops = keys >> np.uint64(64 - _BUCKET_BITS)
        return {
            "buckets": np.searchsorted(tops, np.arange(2**_BUCKET_BITS + 1)).astype("<u4"),
            "entries": np.stack([keys.astype("<u4"), np.array(meanings, "<u4")], axis=1),
        }
