"""What passes between the event loop and a tagging process.

What there is one of for each record is a plain tuple, which pickles many times faster than a class.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from speedread.articles import AnnotatorOptions
from speedread.engines import ReadingStats

from ..registry.schema import Schema

# A record's value, key, topic, partition, offset and leader epoch; how many bytes its output may
# take, with any key that it gains; and whether it was too large to read whole.
Job = tuple[bytes | None, bytes | None, str, int, int, int, int, bool]
# The value, which a tombstone lacks; the key; and the key's hash, which picks the partition.
Output = tuple[bytes | None, bytes, int]


class Refused(NamedTuple):
    code: str
    detail: str


Result = Output | Refused


class Setup(NamedTuple):
    """The first request, and any that changes the options. 0 bytes means no limit."""

    options: AnnotatorOptions
    memory_bytes: int


class Request(NamedTuple):
    batches: list[list[Job]]
    schemas: dict[int, Schema]


@dataclass
class Tally:
    """What there is to count about a batch's annotated articles."""

    tokens: int = 0
    texts_dropped: int = 0
    labels: dict[str, int] = field(default_factory=dict)
    unread_fields: list[str] = field(default_factory=list)
    # The model's language and the text's, of each article in which they differ.
    wrong_languages: list[tuple[str, str]] = field(default_factory=list)
    reading: ReadingStats | None = None
    decode_seconds: list[float] = field(default_factory=list)
    tag_seconds: list[float] = field(default_factory=list)
    encode_seconds: list[float] = field(default_factory=list)


class ModelInfo(NamedTuple):
    name: str
    language: str
    engine: str
    labels: tuple[str, ...]


class Reply(NamedTuple):
    """Each batch's results, with the models loaded and the cache's counts since the last reply."""

    batches: list[tuple[list[Result], Tally]]
    models: list[ModelInfo]
    cache_hits: int
    cache_misses: int


class Broken(NamedTuple):
    """The process cannot tag anything with these options, whatever the record."""

    cause: str
