"""What a partition's leader is asked about its log."""

import asyncio

from aiokafka import TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.protocol.offset import OffsetRequest

from .cluster import Cluster
from .layout import Leader
from .positions import Position
from .requests import READ_UNCOMMITTED, by_partition, by_topic, epoch_end_request

EARLIEST, LATEST = -2, -1


async def list_offsets(
    cluster: Cluster,
    partitions: list[TopicPartition],
    which: int,
    isolation: int = READ_UNCOMMITTED,
    seconds: float | None = None,
) -> dict[TopicPartition, int]:
    """The EARLIEST or LATEST offsets, of those partitions whose leaders answer in time."""
    offsets = {}

    async def ask(node: int, led: list[TopicPartition]) -> None:
        wanted = by_topic((topic, (number, which)) for topic, number in led)
        response = await cluster.send(node, OffsetRequest(-1, isolation, wanted), about=led)
        for partition, (code, _, offset, *_) in by_partition(response).items():
            if not code:
                offsets[partition] = offset

    by_leader: dict[int, list[TopicPartition]] = {}
    for partition in partitions:
        if leader := cluster.layout.leader(partition):
            by_leader.setdefault(leader.node, []).append(partition)
    if by_leader:
        await asyncio.wait(
            [cluster.spawn(ask(*each)) for each in by_leader.items()], timeout=seconds
        )
    return dict(offsets)


async def shared_position(
    cluster: Cluster, partition: TopicPartition, leader: Leader, position: Position
) -> Position:
    """The position itself if the leader's log has all that was read, else where the two part."""
    while position.epochs:
        asked, request = position.epoch, epoch_end_request(partition, leader.epoch, position.epoch)
        try:
            response = await cluster.send(leader.node, request, about=[partition])
        except NotImplementedError:
            # Some services that speak Kafka's protocol have no such request.
            break
        ((_, ((code, _, epoch, end),)),) = response.topics
        if code:
            raise refusal(code, partition)
        if epoch < 0 or end < 0:
            break
        position = position.within(epoch, end)
        if not position.epochs:
            return position.knowing_only(epoch)
        if epoch >= asked:
            break
    return position


def refusal(code: int, partition: TopicPartition) -> kafka_errors.KafkaError:
    """aiokafka has no names for the newer codes."""
    kind = kafka_errors.for_code(code)
    return kind(partition.topic if kind.errno == code else f"code {code}")
