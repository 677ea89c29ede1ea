"""Requests that aiokafka lacks, mostly the versions that carry topics' ids and leaders' epochs.

A broker that is too old for one gets aiokafka's own.
"""

import struct
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from io import BytesIO
from typing import Any, NamedTuple, TypeVar

from aiokafka import TopicPartition
from aiokafka.protocol.api import RequestStruct, Response
from aiokafka.protocol.commit import OffsetCommitRequest, OffsetFetchRequest
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.protocol.metadata import MetadataRequest
from aiokafka.protocol.produce import ProduceRequest
from aiokafka.protocol.types import (
    Array,
    Boolean,
    CompactArray,
    CompactString,
    Int16,
    Int32,
    Int64,
    Schema,
    String,
    TaggedFields,
)

from .batches import Batch
from .internals import Encoded

T = TypeVar("T")

READ_UNCOMMITTED, READ_COMMITTED = 0, 1
METADATA_WITH_IDS = 10
_FETCH_WITH_EPOCHS = 9
_ALL_REPLICAS = -1
# No transaction, the acknowledgements wanted, a timeout, and the count of topics.
_PRODUCE = struct.Struct(">hhii")
_COUNT, _NUMBER_AND_SIZE = struct.Struct(">i"), struct.Struct(">ii")
_TEXT, _COMPACT_TEXT = String("utf-8"), CompactString("utf-8")
_TAGS = ("tags", TaggedFields)
_THROTTLE = ("throttle_time_ms", Int32)
_PARTITION, _CODE = ("partition", Int32), ("error_code", Int16)
_OFFSET, _EPOCH = ("offset", Int64), ("leader_epoch", Int32)

_Versions = Mapping[int, tuple[int, int]]


class Request(NamedTuple):
    """A connection calls `prepare` with the versions that its broker takes."""

    prepare: Callable[[_Versions], Any]


def by_topic(items: Iterable[tuple[str, T]]) -> list[tuple[str, list[T]]]:
    """Group items as Kafka's requests want them."""
    grouped = defaultdict(list)
    for topic, item in items:
        grouped[topic].append(item)
    return list(grouped.items())


def by_partition(response: Any) -> dict[TopicPartition, tuple[Any, ...]]:
    """What a response says of each partition, after its number."""
    return {
        TopicPartition(topic, answer[0]): answer[1:]
        for topic, answers in response.topics
        for answer in answers
    }


def metadata_request(topics: Iterable[str], create: bool) -> Request:
    """With `create`, a broker that makes topics on demand makes those that are missing."""
    names = list(topics)
    named: list[Any] = [(uuid.UUID(int=0), name, {}) for name in names]
    return _or_older(_Metadata(named, create, False, False, {}), MetadataRequest(names, create))


def fetch_request(older: FetchRequest, epochs: Mapping[TopicPartition, int]) -> Request:
    """A broker whose epoch for a partition is not the one given refuses to serve it."""

    def prepare(versions: _Versions) -> Any:
        request = older.prepare(versions)
        if request.API_VERSION >= _FETCH_WITH_EPOCHS:
            request.topics = [
                (topic, [(number, epochs[topic, number], *rest) for number, _, *rest in wanted])
                for topic, wanted in request.topics
            ]
        return request

    return Request(prepare)


def produce_request(batches: Iterable[tuple[TopicPartition, Batch]], seconds: float) -> Encoded:
    """Versions 3 to 8, the ones with these batches, are all written alike."""
    topics = by_topic((topic, (number, batch)) for (topic, number), batch in batches)
    body = [_PRODUCE.pack(-1, _ALL_REPLICAS, int(seconds * 1000), len(topics))]
    for topic, partitions in topics:
        body += _TEXT.encode(topic), _COUNT.pack(len(partitions))
        for number, batch in partitions:
            body += _NUMBER_AND_SIZE.pack(number, batch.size), *batch.parts
    return Encoded(ProduceRequest(None, _ALL_REPLICAS, 0, []), body)


def epoch_end_request(partition: TopicPartition, current_epoch: int, epoch: int) -> Request:
    request = _EpochEnd([(partition.topic, [(partition.partition, current_epoch, epoch)])])
    return _or_older(request, None)


def commit_request(
    group: str, generation: int, member: str, commits: Mapping[TopicPartition, tuple[int, int, str]]
) -> Request:
    """Each commit is an offset, an epoch and a text."""
    new = by_topic((topic, (number, *each)) for (topic, number), each in commits.items())
    old = [(topic, [(number, at, text) for number, at, _, text in each]) for topic, each in new]
    older = OffsetCommitRequest(group, generation, member, -1, old)
    return _or_older(_Commit(group, generation, member, new), older)


def committed_request(group: str, partitions: Iterable[TopicPartition]) -> Request:
    wanted = by_topic(partitions)
    return _or_older(_Committed(group, wanted), OffsetFetchRequest(group, wanted))


def _or_older(request: Any, older: Any) -> Request:
    """With no older form, a broker that lacks this one raises NotImplementedError."""

    def prepare(versions: _Versions) -> Any:
        oldest, newest = versions.get(request.API_KEY, (0, -1))
        if oldest <= request.API_VERSION <= newest:
            return request
        if older is None:
            raise NotImplementedError
        return older.prepare(versions)

    return Request(prepare)


def _define(key: int, version: int, asks: Schema, answers: Schema, flexible: bool = False) -> Any:
    numbers = {"API_KEY": key, "API_VERSION": version}
    response = type(f"Response{key}", (Response,), numbers | {"SCHEMA": answers})
    members = {"SCHEMA": asks, "RESPONSE_TYPE": response, "FLEXIBLE_VERSION": flexible}
    return type(f"Request{key}", (RequestStruct,), numbers | members)


def _topics(*fields: Any) -> tuple[str, Array]:
    return "topics", Array(("name", _TEXT), ("partitions", Array(*fields)))


class _Uuid:
    @staticmethod
    def encode(value: uuid.UUID) -> bytes:
        return value.bytes

    @staticmethod
    def decode(data: BytesIO) -> uuid.UUID:
        return uuid.UUID(bytes=data.read(16))


_BROKER_FIELDS = (("id", Int32), ("host", _COMPACT_TEXT), ("port", Int32), ("rack", _COMPACT_TEXT))
_REPLICAS = [(name, CompactArray(Int32)) for name in ("replicas", "in_sync", "offline")]
_TOPIC_FIELDS = (
    _CODE,
    ("name", _COMPACT_TEXT),
    ("id", _Uuid),
    ("is_internal", Boolean),
    ("partitions", CompactArray(_CODE, _PARTITION, ("leader", Int32), _EPOCH, *_REPLICAS, _TAGS)),
    ("operations", Int32),
)
_Metadata = _define(
    3,
    METADATA_WITH_IDS,
    Schema(
        ("topics", CompactArray(("id", _Uuid), ("name", _COMPACT_TEXT), _TAGS)),
        *((name, Boolean) for name in ("create", "cluster_operations", "topic_operations")),
        _TAGS,
    ),
    Schema(
        _THROTTLE,
        ("brokers", CompactArray(*_BROKER_FIELDS, _TAGS)),
        ("cluster_id", _COMPACT_TEXT),
        ("controller_id", Int32),
        ("topics", CompactArray(*_TOPIC_FIELDS, _TAGS)),
        ("operations", Int32),
        _TAGS,
    ),
    flexible=True,
)
_EpochEnd = _define(
    23,
    2,
    Schema(_topics(_PARTITION, ("current_leader_epoch", Int32), _EPOCH)),
    Schema(_THROTTLE, _topics(_CODE, _PARTITION, _EPOCH, _OFFSET)),
)
_Commit = _define(
    8,
    6,
    Schema(
        *(("group", _TEXT), ("generation", Int32), ("member", _TEXT)),
        _topics(_PARTITION, _OFFSET, _EPOCH, ("text", _TEXT)),
    ),
    Schema(_THROTTLE, _topics(_PARTITION, _CODE)),
)
_Committed = _define(
    9,
    5,
    Schema(("group", _TEXT), _topics(Int32)),
    Schema(_THROTTLE, _topics(_PARTITION, _OFFSET, _EPOCH, ("text", _TEXT), _CODE), _CODE),
)
