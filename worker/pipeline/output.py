"""What the worker writes for a record: an output, a forwarded tombstone or a dead letter."""

from typing import NamedTuple

from aiokafka import ConsumerRecord

from ..kafka.limits import TopicLimits
from ..kafka.messages import (
    DETAIL_HEADER,
    ERROR_HEADER,
    SOURCE_HEADER,
    TRUNCATED_HEADER,
    Header,
    Message,
    envelope_size,
    original_headers,
    original_value,
    source_of,
)
from ..pool.protocol import Refused, Result


class Destination(NamedTuple):
    topic: str
    limits: TopicLimits


class Destinations(NamedTuple):
    """Makes the one message that stands for each input record."""

    output: Destination
    dead_letters: Destination

    def message_for(self, record: ConsumerRecord, result: Result) -> Message:
        if isinstance(result, Refused):
            return self._dead_letter(record, result)
        topic, limits = self.output
        key, value = record.key, None
        if result is not None:
            key, value = result.id.encode() if key is None else key, result.payload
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
