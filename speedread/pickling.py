"""Lets an object that holds models be pickled as its arguments, and made once in each process."""

import os
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from speedread.catalog import BUNDLED

_PATHS = ("model", "entities", "link", "careful_folder")
# Each may hold word caches of tens of MB.
_MOST_KEPT = 16


class Arguments:
    """What an object was made from. The current folder is noted, as paths may start from it."""

    def __init__(self, make: Callable[..., object], values: Mapping[str, Any]) -> None:
        self._make = make
        self._values = {name: _hashable(value) for name, value in values.items()}
        self._paths = {
            name: Path(value).absolute()
            for name in _PATHS
            if _is_path(value := values.get(name, ""))
            and not (name == "model" and value in BUNDLED)
        }

    def reduced(self) -> tuple[Callable[..., object], tuple[Any, ...]]:
        """What the object's `__reduce__` returns."""
        return _unpickle, (self._make, self._values, self._paths)


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike) and value != ""


def _hashable(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return tuple(sorted(value)) if isinstance(value, list | set | tuple) else value


def _unpickle(
    make: Callable[..., object], values: Mapping[str, Any], paths: Mapping[str, Path]
) -> object:
    # On another machine a file may be only where a relative path leads, as Spark's --files are.
    values = {**values, **{name: str(path) for name, path in paths.items() if path.exists()}}
    versions = tuple(_version(Path(values[name])) for name in paths)
    return _made_once(make, tuple(values.items()), versions)


def _version(path: Path) -> tuple[int, ...]:
    """A process that outlives one job must notice a list or a model that was changed since."""
    if not path.is_file():
        return ()
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


@lru_cache(_MOST_KEPT)
def _made_once(
    make: Callable[..., object], values: tuple[tuple[str, Any], ...], _versions: object
) -> object:
    return make(**dict(values))
