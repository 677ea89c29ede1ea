"""The records that the worker writes: outputs, forwarded tombstones and dead letters."""

from collections.abc import Sequence
from typing import NamedTuple

from aiokafka import ConsumerRecord

from .jobs import Refused, Result
from .topics import TopicLimits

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


class Destination(NamedTuple):
    topic: str
    limits: TopicLimits


class Router(NamedTuple):
    """Makes the one message that stands for each input record."""

    output: Destination
    dead_letters: Destination

    def message_for(self, record: ConsumerRecord, result: Result) -> Message:
        if isinstance(result, Refused):
            return self._dead_letter(record, result)
        topic, limits = self.output
        key, value = (result.key, result.payload) if result else (record.key, None)
        timestamp = limits.timestamp(record.timestamp)
        return Message(topic, value, key, None, timestamp, list(record.headers))

    def _dead_letter(self, record: ConsumerRecord, refusal: Refused) -> Message:
        topic, limits = self.dead_letters
        source = source_of(record).encode()
        ours: list[Header] = [
            (ERROR_HEADER, refusal.code.encode()),
            (DETAIL_HEADER, refusal.detail.encode()),
            (SOURCE_HEADER, source),
        ]
        key = source if record.key is None and limits.needs_key else record.key
        value = original_value(record)
        headers = original_headers(record) + ours
        if envelope_size(key, headers) + len(value or b"") > limits.max_bytes:
            ours.append((TRUNCATED_HEADER, b"true"))
            value, headers = b"", original_headers(record) + ours
            if envelope_size(key, headers) > limits.max_bytes:
                key, headers = source, ours
        return Message(topic, value, key, None, limits.timestamp(record.timestamp), headers)
