"""A read-only hash table that works straight from the mapped file.

The first number is the count of home slots. Each later one holds a key's upper 44 bits and a
20-bit value, or is all ones for an empty slot. Keys are sorted, each at or after its home slot,
so a search walks on from there until it meets a key that is not smaller. The last slot is empty.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from speedread.engines.window._features import TABLE_VALUE_BITS

_EMPTY = np.iinfo(np.uint64).max
_VALUE_MASK = np.uint64((1 << TABLE_VALUE_BITS) - 1)
# Keys that are spread unevenly need more room, or searches grow long.
_LOADS = (0.85, 0.75, 0.6, 0.4)
_LONGEST_MEAN_SEARCH = 5


def shorten(keys: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Keys as a table tells them apart."""
    return keys & ~_VALUE_MASK


def build_table(keys: NDArray[np.uint64], values: NDArray[Any]) -> NDArray[np.uint64]:
    """Where keys repeat, the first value is kept."""
    if values.max(initial=0) >= _VALUE_MASK:
        raise ValueError(f"a key table's values must be below {_VALUE_MASK}")
    short, first = np.unique(shorten(keys), return_index=True)
    rank = np.arange(len(short))
    for load in _LOADS:
        homes = int(len(short) / load) + 1
        home = (((short >> np.uint64(32)) * np.uint64(homes)) >> np.uint64(32)).astype(np.int64)
        places = np.maximum.accumulate(home - rank) + rank
        if (places - home).sum() <= _LONGEST_MEAN_SEARCH * len(short):
            break
    slots = np.full(max(homes, places.max(initial=0) + 1) + 2, _EMPTY, np.uint64)
    slots[0] = homes
    slots[places + 1] = short | values[first].astype(np.uint64)
    return slots


def table_items(slots: NDArray[np.uint64]) -> tuple[NDArray[np.uint64], NDArray[np.int64]]:
    filled = slots[1:][slots[1:] != _EMPTY]
    return shorten(filled), (filled & _VALUE_MASK).astype(np.int64)
