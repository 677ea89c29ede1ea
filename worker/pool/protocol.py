"""What passes between the event loop and a tagging process: pickles, each after its length."""

import pickle
import struct
from typing import NamedTuple

LENGTH = struct.Struct("<Q")


class Job(NamedTuple):
    """One record. `room` is how many bytes its output may take, with any key that it gains."""

    value: bytes | None
    key: bytes | None
    topic: str
    partition: int
    offset: int
    room: int


class Tagged(NamedTuple):
    key: bytes
    payload: bytes
    tokens: int
    labels: dict[str, int]
    text_dropped: bool
    decode_seconds: float
    tag_seconds: float
    encode_seconds: float


class Refused(NamedTuple):
    code: str
    detail: str


# None stands for a tombstone.
Result = Tagged | Refused | None


class Model(NamedTuple):
    name: str
    language: str
    engine: str
    labels: tuple[str, ...]


class Reply(NamedTuple):
    """A batch's results, with the models loaded and the cache's counts since the last reply."""

    results: list[Result]
    models: list[Model]
    cache_hits: int
    cache_misses: int


class Broken(NamedTuple):
    """The process cannot tag anything, whatever the record."""

    cause: str


def frame(message: object) -> bytes:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return LENGTH.pack(len(body)) + body
