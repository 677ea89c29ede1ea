"""Requests that aiokafka lacks, or makes only with a consumer's own isolation level."""

import asyncio
import uuid
from collections import defaultdict
from collections.abc import Iterable, Sequence
from io import BytesIO
from typing import Any, NamedTuple, TypeVar

from aiokafka import AIOKafkaClient, TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.protocol import metadata
from aiokafka.protocol.api import Request, RequestStruct, Response
from aiokafka.protocol.offset import OffsetRequest
from aiokafka.protocol.types import (
    Boolean,
    CompactArray,
    CompactString,
    Int16,
    Int32,
    Schema,
    TaggedFields,
)

T = TypeVar("T")

EARLIEST, LATEST = -2, -1
READ_UNCOMMITTED, READ_COMMITTED = 0, 1
_TEXT = CompactString("utf-8")
_TAGS = ("tags", TaggedFields)


class TopicState(NamedTuple):
    """`identity` is `cluster/topic`, by their ids. It is empty before Kafka 2.8, which has none."""

    partitions: int
    identity: str


def is_recreated(before: str, now: str) -> bool:
    """Offsets that a mirror has translated from another cluster still hold."""
    return before != now and "/" in now and before.startswith(now[: now.rindex("/") + 1])


def by_topic(items: Iterable[tuple[str, T]]) -> list[tuple[str, list[T]]]:
    """Group items as Kafka's requests want them."""
    grouped = defaultdict(list)
    for topic, item in items:
        grouped[topic].append(item)
    return list(grouped.items())


async def describe_topics(client: AIOKafkaClient, topics: Sequence[str]) -> dict[str, TopicState]:
    """Those of the topics that exist."""
    response = await client.send(client.get_random_node(), _MetadataRequest(topics))
    states = {}
    for code, name, *fields in response.topics:
        if code == kafka_errors.TopicAuthorizationFailedError.errno:
            raise kafka_errors.TopicAuthorizationFailedError(name)
        if code:
            continue
        if isinstance(response, _MetadataResponse):
            topic_id, _, partitions, *_ = fields
            identity = f"{response.cluster_id}/{topic_id}" if topic_id.int else ""
            states[name] = TopicState(len(partitions), identity)
        else:
            states[name] = TopicState(len(fields[-1]), "")
    return states


async def list_offsets(
    client: AIOKafkaClient, partitions: Iterable[TopicPartition], which: int
) -> dict[TopicPartition, int]:
    """The EARLIEST or LATEST offsets, open transactions included, where the leaders answer."""
    offsets = {}

    async def ask(node: int, led: list[TopicPartition]) -> None:
        wanted = by_topic((topic, (number, which)) for topic, number in led)
        try:
            response = await client.send(node, OffsetRequest(-1, READ_UNCOMMITTED, wanted))
        except kafka_errors.KafkaError:
            return
        for topic, answers in response.topics:
            for number, code, _, offset, *_ in answers:
                if not code:
                    offsets[TopicPartition(topic, number)] = offset

    by_leader = defaultdict(list)
    for partition in partitions:
        if (node := leader_of(client, partition)) is not None:
            by_leader[node].append(partition)
    await asyncio.gather(*(ask(*each) for each in by_leader.items()))
    return offsets


def leader_of(client: AIOKafkaClient, partition: TopicPartition) -> int | None:
    node: int | None = client.cluster.leader_for_partition(partition)
    return None if node == -1 else node


class _Uuid:
    @staticmethod
    def encode(value: uuid.UUID) -> bytes:
        return value.bytes

    @staticmethod
    def decode(data: BytesIO) -> uuid.UUID:
        return uuid.UUID(bytes=data.read(16))


class _MetadataResponse(Response):  # type: ignore[misc]
    """Version 10, the first with topics' ids."""

    API_KEY = 3
    API_VERSION = 10
    _BROKER = (("id", Int32), ("host", _TEXT), ("port", Int32), ("rack", _TEXT), _TAGS)
    _PARTITION = (
        ("error_code", Int16),
        *((name, Int32) for name in ("partition", "leader", "leader_epoch")),
        *((name, CompactArray(Int32)) for name in ("replicas", "in_sync", "offline")),
        _TAGS,
    )
    _TOPIC = (
        ("error_code", Int16),
        ("name", _TEXT),
        ("id", _Uuid),
        ("is_internal", Boolean),
        ("partitions", CompactArray(*_PARTITION)),
        ("operations", Int32),
        _TAGS,
    )
    SCHEMA = Schema(
        ("throttle_time_ms", Int32),
        ("brokers", CompactArray(*_BROKER)),
        ("cluster_id", _TEXT),
        ("controller_id", Int32),
        ("topics", CompactArray(*_TOPIC)),
        ("operations", Int32),
        _TAGS,
    )


class _MetadataStruct(RequestStruct):  # type: ignore[misc]
    API_KEY = 3
    API_VERSION = 10
    FLEXIBLE_VERSION = True
    RESPONSE_TYPE = _MetadataResponse
    SCHEMA = Schema(
        ("topics", CompactArray(("id", _Uuid), ("name", _TEXT), _TAGS)),
        *((name, Boolean) for name in ("create", "cluster_operations", "topic_operations")),
        _TAGS,
    )


class _MetadataRequest(Request[_MetadataStruct]):  # type: ignore[misc]
    API_KEY = 3

    def __init__(self, topics: Sequence[str]) -> None:
        self._topics = list(topics)

    def prepare(self, versions: dict[int, tuple[int, int]]) -> Any:
        oldest, newest = versions[self.API_KEY]
        if oldest <= _MetadataStruct.API_VERSION <= newest:
            return super().prepare(versions)
        return metadata.MetadataRequest(self._topics, False).prepare(versions)

    def build(self, struct: type[_MetadataStruct]) -> _MetadataStruct:
        topics: list[Any] = [(uuid.UUID(int=0), topic, {}) for topic in self._topics]
        return struct(topics, False, False, False, {})
