"""Reads dead letters, and the records that cut-down letters point to.

Each function tries for as long as the broker does not answer.
"""

import asyncio
import contextlib
from collections.abc import Iterator

from aiokafka import TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.protocol.fetch import FetchRequest

from ..kafka.cluster import Cluster, Purpose
from ..kafka.layout import read_layout
from ..kafka.leaders import list_offsets, refusal
from ..kafka.records import DamagedBatchError, Record, extent, read_records
from ..kafka.requests import READ_COMMITTED, by_partition, metadata_request

_MOST_BYTES = 1 << 30
_STEP_BYTES = 1 << 20
_RETRY_SECONDS = 0.1


async def offset_of(cluster: Cluster, partition: TopicPartition, which: int) -> int:
    while not (offsets := await list_offsets(cluster, [partition], which, READ_COMMITTED)):
        await _rest(cluster)
    return offsets[partition]


async def read_from(
    cluster: Cluster, partition: TopicPartition, offset: int, size: int = _STEP_BYTES
) -> tuple[Iterator[Record], int] | None:
    """Some records from this offset on, and the offset after them. None if it is out of range."""
    topic, number = partition
    # However little is asked for, the answer holds the whole batch with that offset.
    request = FetchRequest(100, 1, size, READ_COMMITTED, [(topic, [(number, offset, size)])])
    while True:
        try:
            if not (leader := cluster.layout.leader(partition)):
                raise kafka_errors.LeaderNotAvailableError
            response = await cluster.send(leader.node, request, Purpose.FETCHING, [partition])
            # Over its quota, a broker answers for no partition.
            for code, *fields, data in by_partition(response).values():
                if code == kafka_errors.OffsetOutOfRangeError.errno:
                    return None
                if code:
                    raise refusal(code, partition)
                aborted = fields[-2 if response.API_VERSION >= 11 else -1] or ()
                records = read_records(partition, data or b"", aborted, _MOST_BYTES)
                following = extent(data or b"")[0] or offset
                return (each for each in records if each.offset >= offset), following
        except kafka_errors.KafkaError as error:
            if not error.retriable:
                raise
        await _rest(cluster)


async def fetch_source(cluster: Cluster, partition: TopicPartition, offset: int) -> Record | None:
    """None if Kafka has since removed it."""
    topic = partition.topic
    if topic not in cluster.layout.topics:
        layout = read_layout(await cluster.ask_any(metadata_request([topic], create=False)))
        if topic in layout.denied:
            raise kafka_errors.TopicAuthorizationFailedError(topic)
        if topic in layout.topics:
            await cluster.follow([topic])
    if partition.partition >= len(cluster.layout.topic(topic).leaders):
        return None
    if found := await read_from(cluster, partition, offset, size=1):
        with contextlib.suppress(DamagedBatchError):
            record = next(found[0], None)
            return record if record and record.offset == offset and not record.cut else None
    return None


async def _rest(cluster: Cluster) -> None:
    await asyncio.sleep(_RETRY_SECONDS)
    await cluster.refresh()
