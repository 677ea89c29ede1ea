"""A model's arrays and settings, named by part and checked as they are read.

Trainers write to a store and taggers are built from one, so a model is the same before and after
it is saved.
"""

from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from speedread.engines.papers.common._index import Index
from speedread.engines.papers.common.arrays import Array, Keys
from speedread.modelfile import Model

T = TypeVar("T")


@dataclass(frozen=True)
class Store:
    arrays: dict[str, Array] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    prefix: str = ""

    @classmethod
    def of(cls, model: Model) -> "Store":
        return cls(dict(model.arrays), dict(model.settings))

    def __truediv__(self, part: str) -> "Store":
        return Store(self.arrays, self.settings, f"{self.prefix}{part}.")

    def __bool__(self) -> bool:
        return any(name.startswith(self.prefix) for name in (*self.arrays, *self.settings))

    def put(self, name: str, values: ArrayLike, dtype: DTypeLike) -> None:
        self.arrays[self.prefix + name] = np.ascontiguousarray(values, dtype)

    def note(self, name: str, value: object) -> None:
        self.settings[self.prefix + name] = value

    def adopt(self, other: "Store") -> None:
        """Copy all of another part into this one."""
        for ours, theirs in ((self.arrays, other.arrays), (self.settings, other.settings)):
            for name, value in list(theirs.items()):
                if name.startswith(other.prefix):
                    ours[self.prefix + name.removeprefix(other.prefix)] = value

    def array(
        self, name: str, dtype: DTypeLike, *shape: int | None, below: int | None = None
    ) -> Array:
        """A finite array of this type and shape, where None is any size."""
        name = self.prefix + name
        array = self.arrays.get(name)
        if array is None:
            raise ValueError(f"the array {name!r} is missing")
        if (
            array.dtype != dtype
            or array.ndim != len(shape)
            or any(
                size not in (None, found) for size, found in zip(shape, array.shape, strict=True)
            )
        ):
            raise ValueError(f"the array {name!r} has the wrong type or shape")
        if not np.isfinite(array).all() or (below is not None and (array >= below).any()):
            raise ValueError(f"the array {name!r} holds a value out of range")
        return array

    def setting(self, name: str, kind: type[T]) -> T:
        value = self.settings.get(self.prefix + name)
        if not isinstance(value, kind):
            raise ValueError(f"the setting {self.prefix + name!r} is not a {kind.__name__}")
        return value

    def strings(self, name: str) -> list[str]:
        values = self.setting(name, list)
        if not all(isinstance(value, str) for value in values):
            raise ValueError(f"the setting {self.prefix + name!r} is not a list of strings")
        return values


class Table:
    """A row of numbers for each hash. Hashes that it does not hold get a row of zeros."""

    def __init__(
        self, store: Store, dtype: DTypeLike, *shape: int, below: int | None = None
    ) -> None:
        keys = store.array("keys", np.uint64, None)
        values = store.array("values", dtype, len(keys), *shape, below=below)
        self.index = Index(keys)
        self.values = np.concatenate([np.zeros((1, *shape), dtype), values])

    @staticmethod
    def write(store: Store, keys: Keys, values: ArrayLike, dtype: DTypeLike) -> None:
        store.put("keys", keys, np.uint64)
        store.put("values", values, dtype)

    def __getitem__(self, keys: Keys) -> Array:
        return self.values.take(self.index.rows(keys), axis=0)
