"""An idempotent producer that bounds its requests, and finds the one record that a broker refuses.

aiokafka's own does neither: one refusal fails a whole batch, and breaks the producer for good.
"""

import asyncio
import itertools
import logging
import random
import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from operator import attrgetter
from typing import Protocol

from aiokafka import TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.partitioner import murmur2
from aiokafka.protocol.transaction import InitProducerIdRequest

from ..errors import WorkerError
from .batches import Batch, write_batch
from .cluster import Cluster, Purpose
from .limits import TopicLimits
from .messages import Message
from .request_limit import confirmed_limit
from .requests import by_partition, produce_request

log = logging.getLogger(__name__)

# Under the limit of Azure Event Hubs, which is the lowest in common use.
_REQUEST_BYTES = 1_000_000
_PARTITION_OVERHEAD = 300
# After this many in a row, the broker is tested for a limit on requests.
_HANG_UPS = 3
_CEILING_SECONDS = 300.0
_RETRY_SECONDS = 0.1
_NO_BATCH = Batch([], 0, 0)


class Refusal(StrEnum):
    TOO_LARGE = "is too large"
    TIMESTAMP = "has a timestamp out of range"
    INVALID = "is not valid for the topic"


_REFUSALS = {
    kafka_errors.MessageSizeTooLargeError.errno: Refusal.TOO_LARGE,
    kafka_errors.RecordListTooLargeError.errno: Refusal.TOO_LARGE,
    kafka_errors.InvalidTimestampError.errno: Refusal.TIMESTAMP,
    # INVALID_RECORD, which aiokafka has no name for.
    87: Refusal.INVALID,
}
_WRITTEN = (0, kafka_errors.DuplicateSequenceNumber.errno)
_SEQUENCE_LOST = (
    kafka_errors.OutOfOrderSequenceNumber.errno,
    kafka_errors.UnknownProducerId.errno,
    kafka_errors.InvalidProducerEpoch.errno,
)


class Parcel(Protocol):
    """A message, and whoever waits for it. The producer numbers parcels as they come."""

    message: Message
    number: int

    def delivered(self) -> None: ...

    def refused(self, refusal: Refusal) -> bool:
        """Put a better message in its place and return True, or else give it up."""


@dataclass
class _Ceiling:
    """A size that was found to be the most. It lapses, since a limit can be raised."""

    _bytes: int = _REQUEST_BYTES
    _until: float = 0.0

    def lower(self, most_bytes: int) -> None:
        self._bytes = min(most_bytes, _REQUEST_BYTES)
        self._until = time.monotonic() + _CEILING_SECONDS

    @property
    def bytes(self) -> int:
        return self._bytes if time.monotonic() < self._until else _REQUEST_BYTES


@dataclass(eq=False)
class _Lane:
    """One partition's messages. A batch is sealed until its fate is known, and resent as it is."""

    partition: TopicPartition
    waiting: deque[Parcel] = field(default_factory=deque)
    sealed: list[Parcel] = field(default_factory=list)
    batch: Batch = _NO_BATCH
    attempts: int = 0
    busy: bool = False
    # The producer's id and epoch, and whether they can go on from `sequence`.
    identity: tuple[int, int] | None = None
    in_sequence: bool = False
    sequence: int = 0
    # After a refusal, this many go one by one.
    suspects: int = 0
    ceiling: _Ceiling = field(default_factory=_Ceiling)

    def seal(self, codec: str, most_bytes: int) -> None:
        assert self.identity
        room = 0 if self.suspects else min(most_bytes, self.ceiling.bytes)
        messages = map(attrgetter("message"), self.waiting)
        self.batch = write_batch(messages, room, codec, (*self.identity, self.sequence))
        self.sealed = [self.waiting.popleft() for _ in range(self.batch.length)]
        self.attempts = 0

    def unseal(self) -> list[Parcel]:
        parcels, self.sealed, self.batch = self.sealed, [], _NO_BATCH
        return parcels

    def put_back(self) -> None:
        self.waiting.extendleft(reversed(self.unseal()))


class Producer:
    """Keeps one request at a time at each broker, so batches form while it is under way."""

    def __init__(
        self,
        cluster: Cluster,
        limits: Mapping[str, TopicLimits],
        compression: str = "none",
        on_throttle: Callable[[float], None] = lambda seconds: None,
        on_restart: Callable[[], None] = lambda: None,
    ) -> None:
        self._cluster = cluster
        self._limits = limits
        self._codec = compression
        self._on_throttle = on_throttle
        self._on_restart = on_restart
        self._lanes: dict[str, list[_Lane]] = {topic: [] for topic in limits}
        # The lanes with something to send, the longest unserved first.
        self._pending: dict[_Lane, None] = {}
        self._busy_nodes: set[int] = set()
        self._hang_ups: Counter[int] = Counter()
        self._ceilings: defaultdict[int, _Ceiling] = defaultdict(_Ceiling)
        self._numbers = itertools.count()
        self._identity: tuple[int, int] | None = None
        self._tasks = asyncio.TaskGroup()
        self._running = False
        self.throttled_until = 0.0

    async def start(self) -> None:
        """Learn the topics' partitions."""
        self._cluster.on_change(self._lay_lanes)
        self._lay_lanes()
        while not all(self._lanes.values()):
            await self._cluster.follow(self._lanes)
            self._lay_lanes()

    async def run(self) -> None:
        """Deliver until cancelled. Raises WorkerError for what trying again would not mend."""
        async with self._tasks:
            self._running = True
            try:
                self.flush()
                await asyncio.Future()
            finally:
                self._running = False

    def add(
        self, parcel: Parcel, key_hash: int | None = None, partition: int | None = None
    ) -> None:
        """Queue a parcel for the next `flush`: by `partition` if it exists, else by its key."""
        parcel.number = next(self._numbers)
        lanes = self._lanes[parcel.message.topic]
        if partition is None or partition >= len(lanes):
            if key_hash is None:
                key = parcel.message.key
                key_hash = random.getrandbits(31) if key is None else murmur2(key)
            partition = (key_hash & 0x7FFFFFFF) % len(lanes)
        lane = lanes[partition]
        lane.waiting.append(parcel)
        self._pending[lane] = None

    def flush(self) -> None:
        if not self._running:
            return
        by_node: defaultdict[int | None, list[_Lane]] = defaultdict(list)
        for lane in self._pending:
            if not lane.busy:
                leader = self._cluster.layout.leader(lane.partition)
                node = leader.node if leader else None
                if node not in self._busy_nodes:
                    lane.busy = True
                    by_node[node].append(lane)
        for node, lanes in by_node.items():
            if node is not None:
                self._busy_nodes.add(node)
            self._tasks.create_task(self._rest(lanes) if node is None else self._serve(node, lanes))

    def _lay_lanes(self) -> None:
        for topic, lanes in self._lanes.items():
            count = len(self._cluster.layout.topic(topic).leaders)
            displaced = self._clear(lanes) if 0 < count < len(lanes) else []
            lanes += [_Lane(TopicPartition(topic, number)) for number in range(len(lanes), count)]
            for parcel in displaced:
                self.add(parcel)
        self.flush()

    def _clear(self, lanes: list[_Lane]) -> list[Parcel]:
        """Give up the lanes of a topic that has come back smaller. Their parcels, in order."""
        log.warning("a topic has fewer partitions now", extra={"topic": lanes[0].partition.topic})
        parcels: list[Parcel] = []
        while lanes:
            lane = lanes.pop()
            parcels += *lane.unseal(), *lane.waiting
            lane.waiting.clear()
            self._pending.pop(lane, None)
        # An old lane may have written to the new topic, under the sequence that a new one will use.
        self._identity = None
        return sorted(parcels, key=attrgetter("number"))

    async def _rest(self, lanes: list[_Lane]) -> None:
        await asyncio.sleep(_RETRY_SECONDS)
        await self._cluster.refresh()
        for lane in lanes:
            if lane.partition.topic in self._cluster.layout.denied:
                self._check_access(kafka_errors.TopicAuthorizationFailedError.errno, lane)
        for lane in lanes:
            lane.busy = False
        self.flush()

    async def _serve(self, node: int, lanes: list[_Lane]) -> None:
        failed, pause = lanes, 0.0
        try:
            await self._identify(node, lanes)
            failed, pause = await self._produce(node, self._fill_request(node, lanes))
        except kafka_errors.KafkaError as error:
            log.warning("a produce request failed at broker %d: %s", node, error)
        for lane in lanes:
            lane.busy = lane in failed
            if not (lane.waiting or lane.sealed):
                self._pending.pop(lane, None)
        if failed and self._running:
            self._tasks.create_task(self._rest(failed))
        if pause:
            self.throttled_until = time.monotonic() + pause
            self._on_throttle(pause)
            await asyncio.sleep(pause)
        self._busy_nodes.remove(node)
        self.flush()

    async def _identify(self, node: int, lanes: list[_Lane]) -> None:
        """A lane that has lost its sequence begins again, under an id that it has not used."""
        for lane in lanes:
            if lane.in_sequence:
                continue
            if self._identity in (None, lane.identity):
                request = InitProducerIdRequest(None, 0)
                response = await self._cluster.send(
                    node, request, Purpose.PRODUCING, [lane.partition]
                )
                self._check_access(response.error_code, lane)
                if response.error_code:
                    raise kafka_errors.for_code(response.error_code)()
                self._identity = response.producer_id, response.producer_epoch
            if lane.identity:
                self._on_restart()
            lane.identity, lane.sequence, lane.in_sequence = self._identity, 0, True

    def _fill_request(self, node: int, lanes: list[_Lane]) -> list[_Lane]:
        chosen: list[_Lane] = []
        room = self._ceilings[node].bytes
        for lane in filter(self._pending.__contains__, lanes):
            room -= _PARTITION_OVERHEAD
            if not lane.sealed:
                if chosen and len(lane.waiting[0].message.value or b"") > room:
                    break
                lane.seal(self._codec, min(room, self._limits[lane.partition.topic].max_bytes))
            if chosen and lane.batch.size > room:
                break
            room -= lane.batch.size
            chosen.append(lane)
            self._pending[lane] = self._pending.pop(lane)
        return chosen

    async def _produce(self, node: int, lanes: list[_Lane]) -> tuple[list[_Lane], float]:
        """The lanes that must try again, and how long the broker wants to be left alone."""
        batches = [(lane.partition, lane.batch) for lane in lanes]
        request = produce_request(batches, self._cluster.timeout_seconds)
        for lane in lanes:
            lane.attempts += 1
        hang_ups = self._hang_ups.pop(node, 0)
        try:
            partitions = [lane.partition for lane in lanes]
            response = await self._cluster.send(node, request, Purpose.PRODUCING, partitions)
        except kafka_errors.KafkaConnectionError:
            if hang_ups + 1 < _HANG_UPS:
                self._hang_ups[node] = hang_ups + 1
            elif lanes:
                await self._seek_limit(node, lanes)
            raise
        codes = {partition: code for partition, (code, *_) in by_partition(response).items()}
        failed = [
            lane
            for lane in lanes
            if lane.sealed and not self._settle(lane, codes.get(lane.partition, -1))
        ]
        return failed, response.throttle_time_ms / 1000

    async def _seek_limit(self, node: int, lanes: list[_Lane]) -> None:
        """Unless a limit is confirmed here and now, the same batches are sent again."""
        size = sum(lane.batch.size for lane in lanes) + _PARTITION_OVERHEAD * (len(lanes) - 1)
        limit = await confirmed_limit(self._cluster, node, lanes[0].partition.topic, size)
        if limit is None:
            return
        log.warning("broker %d takes no request of more than about %d bytes", node, limit)
        self._ceilings[node].lower(limit)
        if len(lanes) == 1 and lanes[0].sealed:
            self._refuse(lanes[0], Refusal.TOO_LARGE)

    def _settle(self, lane: _Lane, code: int) -> bool:
        """Act on a broker's answer. False if the same batch must be sent again, later."""
        if code in _WRITTEN:
            lane.sequence = (lane.sequence + len(lane.sealed)) % 2**31
            lane.suspects = max(0, lane.suspects - 1)
            for parcel in lane.unseal():
                parcel.delivered()
            return True
        if code in _REFUSALS:
            self._refuse(lane, _REFUSALS[code])
            return True
        self._check_access(code, lane)
        name = kafka_errors.for_code(code).__name__
        log.warning("a batch was not written: %s (%d)", name, code, extra=lane.partition._asdict())
        if code in _SEQUENCE_LOST:
            lane.in_sequence = False
            lane.put_back()
        return False

    def _refuse(self, lane: _Lane, refusal: Refusal) -> None:
        if lane.attempts > 1:
            # An earlier attempt may have been written. Other records under the same sequence
            # would then be dropped as its duplicates.
            lane.in_sequence = False
        if len(lane.sealed) > 1:
            if refusal is Refusal.TOO_LARGE:
                lane.ceiling.lower(lane.batch.size // 2)
            lane.suspects = len(lane.sealed)
            lane.put_back()
            return
        (parcel,) = lane.unseal()
        if not parcel.refused(refusal):
            return
        if parcel.message.topic == lane.partition.topic:
            lane.waiting.appendleft(parcel)
        else:
            self.add(parcel)

    def _check_access(self, code: int, lane: _Lane) -> None:
        if code in (
            kafka_errors.TopicAuthorizationFailedError.errno,
            kafka_errors.ClusterAuthorizationFailedError.errno,
        ):
            raise WorkerError(
                f"not authorized to write to the topic {lane.partition.topic}: check its ACLs"
            )
