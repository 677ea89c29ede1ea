"""What the bundled table knows that a dump does not, kept for the tables that users build."""

import zlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from speedread.entities.links._things import Proof, Usage
from speedread.entities.links.building.things import Name


class Hint(NamedTuple):
    """A thing's number or title, its number at the SEC, and the names that news has for it."""

    item: int
    title: str
    cik: int
    country: str
    fields: int
    names: list[Name]


def hint_arrays(hints: Iterable[Hint]) -> dict[str, NDArray[Any]]:
    content = orjson.dumps(list(hints), default=list)
    return {"hints": np.frombuffer(zlib.compress(content, 9), np.uint8)}


def read_hints(arrays: Mapping[str, NDArray[Any]]) -> list[Hint]:
    hints = [Hint(*each) for each in orjson.loads(zlib.decompress(arrays["hints"].tobytes()))]
    for hint in hints:
        hint.names[:] = [
            Name(text, Usage(usage), Proof(proof)) for text, usage, proof in hint.names
        ]
    return hints
