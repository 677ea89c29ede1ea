"""An idempotent producer that bounds its requests, and finds the one record that a broker refuses.

aiokafka's own does neither: one refusal fails a whole batch, and breaks the producer for good.
"""

import asyncio
import logging
import random
import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from operator import attrgetter
from typing import Protocol

from aiokafka import AIOKafkaClient, TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.partitioner import murmur2
from aiokafka.protocol.transaction import InitProducerIdRequest

from ..errors import WorkerError
from .batches import Batch, write_batch
from .limits import TopicLimits
from .messages import Message
from .requests import leader_of
from .wire import PRODUCING, produce

log = logging.getLogger(__name__)

# Under the limit of Azure Event Hubs, which is the lowest in common use.
_REQUEST_BYTES = 1_000_000
_PARTITION_OVERHEAD = 300
# A broker hangs up on a request that is too large for it, and says no more. That is taken to be
# the cause when it lets us in and hangs up this often in a row, on requests of some size.
_HANG_UPS = 3
_HARMLESS_BYTES = 32 * 1024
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
    """A message, and whoever waits for it."""

    message: Message

    def delivered(self) -> None: ...

    def refused(self, refusal: Refusal) -> bool:
        """Put a better message in its place and return True, or else give it up."""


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
    most_bytes: int = _REQUEST_BYTES

    def seal(self, codec: str, most_bytes: int) -> None:
        assert self.identity
        room = 0 if self.suspects else min(most_bytes, self.most_bytes)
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
        client: AIOKafkaClient,
        limits: Mapping[str, TopicLimits],
        compression: str = "none",
        on_throttle: Callable[[float], None] = lambda seconds: None,
        on_restart: Callable[[], None] = lambda: None,
    ) -> None:
        self._client = client
        self._limits = limits
        self._codec = compression
        self._on_throttle = on_throttle
        self._on_restart = on_restart
        self._lanes: dict[str, list[_Lane]] = {topic: [] for topic in limits}
        # The lanes with something to send, the longest unserved first.
        self._pending: dict[_Lane, None] = {}
        self._busy_nodes: set[int] = set()
        self._hang_ups: Counter[int] = Counter()
        self._request_bytes = _REQUEST_BYTES
        self._identity: tuple[int, int] | None = None
        self._tasks = asyncio.TaskGroup()
        self._running = False
        self.throttled_until = 0.0

    async def start(self) -> None:
        """Learn the topics' partitions."""
        self._client.cluster.add_listener(self._add_lanes)
        await self._client.set_topics(list(self._lanes))
        while not all(self._lanes.values()):
            await asyncio.sleep(_RETRY_SECONDS)
            await self._client.force_metadata_update()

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
                node = leader_of(self._client, lane.partition)
                if node not in self._busy_nodes:
                    lane.busy = True
                    by_node[node].append(lane)
        for node, lanes in by_node.items():
            if node is not None:
                self._busy_nodes.add(node)
            self._tasks.create_task(self._rest(lanes) if node is None else self._serve(node, lanes))

    def _add_lanes(self, cluster: object) -> None:
        for topic, lanes in self._lanes.items():
            count = len(self._client.cluster.partitions_for_topic(topic) or ())
            lanes += [_Lane(TopicPartition(topic, number)) for number in range(len(lanes), count)]

    async def _rest(self, lanes: Iterable[_Lane]) -> None:
        self._client.force_metadata_update()
        await asyncio.sleep(_RETRY_SECONDS)
        for lane in lanes:
            lane.busy = False
        self.flush()

    async def _serve(self, node: int, lanes: list[_Lane]) -> None:
        failed, pause = lanes, 0.0
        try:
            await self._identify(node, lanes)
            failed, pause = await self._produce(node, self._fill_request(lanes))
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
                response = await self._client.send(node, request, group=PRODUCING)
                self._check_access(response.error_code, lane)
                if response.error_code:
                    raise kafka_errors.for_code(response.error_code)()
                self._identity = response.producer_id, response.producer_epoch
            if lane.identity:
                self._on_restart()
            lane.identity, lane.sequence, lane.in_sequence = self._identity, 0, True

    def _fill_request(self, lanes: list[_Lane]) -> list[_Lane]:
        chosen: list[_Lane] = []
        room = self._request_bytes
        for lane in lanes:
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
        for lane in lanes:
            lane.attempts += 1
        hang_ups = self._hang_ups.pop(node, 0)
        try:
            response = await produce(self._client, node, batches)
        except kafka_errors.KafkaConnectionError:
            if hang_ups + 1 < _HANG_UPS:
                self._hang_ups[node] = hang_ups + 1
            else:
                self._shrink(lanes)
            raise
        codes = {
            (topic, number): code
            for topic, answers in response.topics
            for number, code, *_ in answers
        }
        failed = [lane for lane in lanes if not self._settle(lane, codes.get(lane.partition, -1))]
        return failed, response.throttle_time_ms / 1000

    def _shrink(self, lanes: list[_Lane]) -> None:
        size = sum(lane.batch.size for lane in lanes)
        if size <= _HARMLESS_BYTES:
            return
        log.warning("a broker keeps hanging up on a request of %d bytes; sending less", size)
        if len(lanes) > 1 or len(lanes[0].sealed) > 1:
            self._request_bytes = min(self._request_bytes, size // 2)
        if len(lanes) == 1:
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
                lane.most_bytes = lane.batch.size // 2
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
