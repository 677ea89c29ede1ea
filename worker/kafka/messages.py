"""A Kafka record as our commands send it: its headers and its size."""

from collections.abc import Sequence
from typing import NamedTuple

from aiokafka import ConsumerRecord

ERROR_HEADER = "speedread-error"
DETAIL_HEADER = "speedread-detail"
SOURCE_HEADER = "speedread-source"
TRUNCATED_HEADER = "speedread-truncated"
_OUR_HEADERS = (ERROR_HEADER, DETAIL_HEADER, SOURCE_HEADER, TRUNCATED_HEADER)

# Upper bounds on the framing of a batch with one record, codec included, and of one header.
_RECORD_OVERHEAD = 256
_HEADER_OVERHEAD = 10

Header = tuple[str, bytes | None]


class Message(NamedTuple):
    """The arguments of `AIOKafkaProducer.send`, in its order."""

    topic: str
    value: bytes | None
    key: bytes | None
    partition: int | None
    timestamp_ms: int | None
    headers: list[Header]


def envelope_size(key: bytes | None, headers: Sequence[Header]) -> int:
    """The most that a record takes besides its value."""
    size = _RECORD_OVERHEAD + len(key or b"")
    for name, value in headers:
        size += _HEADER_OVERHEAD + len(name.encode()) + len(value or b"")
    return size


def original_headers(record: ConsumerRecord) -> list[Header]:
    return [header for header in record.headers if header[0] not in _OUR_HEADERS]


def original_value(record: ConsumerRecord) -> bytes | None:
    """A tombstone stays one. aiokafka cannot send a record with neither key nor value."""
    value: bytes | None = record.value
    return b"" if value is None and record.key is None else value


def source_of(record: ConsumerRecord) -> str:
    return f"{record.topic}:{record.partition}:{record.offset}"
