"""What passes between the event loop and a tagging process: pickles, each after its length."""

import pickle
import struct
from typing import NamedTuple

from speedread.articles import Annotation

LENGTH = struct.Struct("<Q")


class Job(NamedTuple):
    """One record. `room` is how many bytes its output may take, with any key that it gains."""

    value: bytes | None
    key: bytes | None
    topic: str
    partition: int
    offset: int
    room: int


class Refused(NamedTuple):
    code: str
    detail: str


# None stands for a tombstone.
Result = Annotation | Refused | None


class ModelInfo(NamedTuple):
    name: str
    language: str
    engine: str
    labels: tuple[str, ...]


class Reply(NamedTuple):
    """A batch's results, with the models loaded and the cache's counts since the last reply."""

    results: list[Result]
    models: list[ModelInfo]
    cache_hits: int
    cache_misses: int


class Broken(NamedTuple):
    """The process cannot tag anything, whatever the record."""

    cause: str


def frame(message: object) -> bytes:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return LENGTH.pack(len(body)) + body
