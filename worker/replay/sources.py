"""Fetches the record that a cut-down letter points to."""

import asyncio
import contextlib

from aiokafka import AIOKafkaClient, TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.protocol.fetch import FetchRequest

from ..kafka.records import DamagedBatchError, Record, read_records
from ..kafka.requests import READ_UNCOMMITTED, describe_topics, leader_of

_MOST_BYTES = 1 << 30
_RETRY_SECONDS = 0.1


async def fetch_source(
    client: AIOKafkaClient, partition: TopicPartition, offset: int
) -> Record | None:
    """None if Kafka has since removed it. Tries for as long as the broker does not answer."""
    topic, number = partition
    state = (await describe_topics(client, [topic])).get(topic)
    if not state or number >= state.partitions:
        return None
    await client.add_topic(topic)
    # However little is asked for, the answer holds the whole batch with that offset.
    request = FetchRequest(0, 1, 1, READ_UNCOMMITTED, [(topic, [(number, offset, 1)])])
    while True:
        try:
            response = await client.send(leader_of(client, partition), request)
            for _, ((_, code, *_, data),) in response.topics:
                if code == kafka_errors.OffsetOutOfRangeError.errno:
                    return None
                if code:
                    raise kafka_errors.for_code(code)(topic)
                return _record_at(partition, offset, data)
        except kafka_errors.KafkaError as error:
            if not error.retriable:
                raise
        await asyncio.sleep(_RETRY_SECONDS)
        await client.force_metadata_update()


def _record_at(partition: TopicPartition, offset: int, data: bytes) -> Record | None:
    with contextlib.suppress(DamagedBatchError):
        for record in read_records(partition, data, (), _MOST_BYTES):
            if record.offset >= offset:
                return record if record.offset == offset and not record.cut else None
    return None
