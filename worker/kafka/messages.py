"""A Kafka record as our commands send it: its headers and its size."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

ERROR_HEADER = "speedread-error"
DETAIL_HEADER = "speedread-detail"
SOURCE_HEADER = "speedread-source"
TRUNCATED_HEADER = "speedread-truncated"
TIMESTAMP_HEADER = "speedread-timestamp"
LETTER_HEADERS = (ERROR_HEADER, DETAIL_HEADER, SOURCE_HEADER, TRUNCATED_HEADER)

# Upper bounds on the framing of a batch with one record, with room for a codec's own and for the
# timestamp's header, and on the framing of one header.
_RECORD_OVERHEAD = 256
_HEADER_OVERHEAD = 10

Header = tuple[str, bytes | None]


class Message(NamedTuple):
    """A `timestamp_ms` of None means the time of sending."""

    topic: str
    value: bytes | None
    key: bytes | None
    timestamp_ms: int | None
    headers: list[Header]

    def restamped(self) -> "Message":
        """With the time of sending, and the time that it first had in a header."""
        headers, time = self.headers, self.timestamp_ms
        if time is not None and time >= 0 and TIMESTAMP_HEADER not in dict(headers):
            headers = [*headers, (TIMESTAMP_HEADER, b"%d" % time)]
        return Message(self.topic, self.value, self.key, None, headers)


class Located(Protocol):
    @property
    def topic(self) -> str: ...
    @property
    def partition(self) -> int: ...
    @property
    def offset(self) -> int: ...


def envelope_size(key: bytes | None, headers: Sequence[Header]) -> int:
    """The most that a record takes besides its value."""
    size = _RECORD_OVERHEAD + len(key or b"")
    for name, value in headers:
        size += _HEADER_OVERHEAD + len(name.encode()) + len(value or b"")
    return size


def original_headers(headers: Sequence[Header]) -> list[Header]:
    return [header for header in headers if header[0] not in LETTER_HEADERS]


def source_of(record: Located) -> str:
    return f"{record.topic}:{record.partition}:{record.offset}"
