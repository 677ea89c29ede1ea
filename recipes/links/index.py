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
        # For each name and row: the meaning's importance, and its flags at each grade.
        self._meanings: defaultdict[int, dict[int, tuple[float, dict[int, int]]]]
        self._meanings = defaultdict(dict)

    def add(
        self, space: Space, name: str, row: int, grade: int = 0, flags: int = 0, size: float = 0
    ) -> None:
        """Add a meaning. Each of a name's flags, such as a language, keeps its lowest grade."""
        if key := name_key(name):
            _, grades = self._meanings[name_hash(space, key)].setdefault(row, (size, {}))
            grades[grade] = grades.get(grade, 0) | flags

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The entries in the order of their hashes, the largest meaning first, and the buckets."""
        hashes, meanings = [], []
        for name, rows in sorted(self._meanings.items()):
            largest = sorted(rows.items(), key=lambda each: -each[1][0])[:_MOST_MEANINGS]
            for row, (_, grades) in largest:
                taken = 0
                for grade, flags in sorted(grades.items()):
                    if flags & ~taken or grade == min(grades):
                        hashes.append(name)
                        meanings.append(pack_meaning(row, grade, flags & ~taken))
                    taken |= flags
        keys = np.array(hashes, np.uint64)
        tops = keys >> np.uint64(64 - _BUCKET_BITS)
        return {
            "buckets": np.searchsorted(tops, np.arange(2**_BUCKET_BITS + 1)).astype("<u4"),
            "entries": np.stack([keys.astype("<u4"), np.array(meanings, "<u4")], axis=1),
        }
