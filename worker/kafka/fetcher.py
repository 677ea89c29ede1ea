"""Fetches the assigned partitions a little ahead, and leaves their records undecoded."""

import asyncio
import logging
import math
import random
import time
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from aiokafka import AIOKafkaClient, TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.structs import OffsetAndMetadata

from .records import next_offset
from .requests import (
    EARLIEST,
    READ_COMMITTED,
    by_topic,
    describe_topics,
    is_recreated,
    leader_of,
    list_offsets,
)
from .wire import fetch

log = logging.getLogger(__name__)

# Each of these is passed only by a single batch that is larger.
_PARTITION_BYTES = 1 << 20
_RESPONSE_BYTES = 2 << 20
_AHEAD_BYTES = 2 << 20
# A partition that becomes fetchable meanwhile waits this long at worst.
_WAIT_MS = 250
_RETRY_SECONDS = 0.1
_CHECK_SECONDS = 5.0
_REPLICA_SECONDS = 60.0


class Fetched(NamedTuple):
    """Part of a partition, from the offset `start`. It has no data if only the position moved.

    The metadata of `end` is the topic's identity, and is committed with each offset.
    """

    partition: TopicPartition
    start: int
    end: OffsetAndMetadata
    data: bytes = b""
    aborted: Sequence[tuple[int, int]] = ()


class FetchListener(Protocol):
    def started(self, partition: TopicPartition, position: OffsetAndMetadata) -> None:
        """Where a newly assigned partition is read from."""

    def removed_unread(self, topic: str, records: int) -> None: ...

    def reset(self, topic: str) -> None: ...

    def throttled(self, seconds: float) -> None: ...


@dataclass(eq=False)
class _Cursor:
    partition: TopicPartition
    offset: int
    identity: str
    # False until it is known where a partition with no commit begins.
    started: bool
    busy: bool = False
    unanswered_since: float = math.inf
    behind_transaction: int = 0
    replica: int = -1
    replica_until: float = 0.0

    @property
    def position(self) -> OffsetAndMetadata:
        return OffsetAndMetadata(self.offset, self.identity)


class Fetcher:
    """Keeps one request waiting at each broker, for all its partitions, while there is room."""

    def __init__(
        self,
        client: AIOKafkaClient,
        topics: Sequence[str],
        listener: FetchListener,
        rack: str | None,
        linger_seconds: float,
    ) -> None:
        self._client = client
        self._topics = topics
        self._listener = listener
        self._rack = rack or ""
        self._linger = linger_seconds
        self._cursors: dict[TopicPartition, _Cursor] = {}
        self._identities: dict[str, str] = {}
        self._busy_nodes: set[int] = set()
        self._tasks = asyncio.TaskGroup()
        self._running = False
        self._ahead_bytes = 0
        self._ahead: deque[Fetched] = deque()
        self._arrived = asyncio.Event()

    async def run(self) -> None:
        async with self._tasks:
            self._running = True
            try:
                self._fetch_more()
                await asyncio.Future()
            finally:
                self._running = False

    def assign(self, commits: Mapping[TopicPartition, OffsetAndMetadata | None]) -> None:
        """Drop all that was fetched, and go on from these commits. Call `check_topics` first."""
        self._cursors = {}
        self._ahead.clear()
        self._ahead_bytes = 0
        for partition, commit in commits.items():
            offset, identity = commit or (0, "")
            cursor = _Cursor(partition, offset, identity or "", started=commit is not None)
            self._cursors[partition] = cursor
            self._identify(cursor)
            if cursor.started:
                self._listener.started(partition, cursor.position)
        self._fetch_more()

    async def until_fetched(self) -> None:
        while not self._ahead:
            self._arrived.clear()
            await self._arrived.wait()

    def take(self) -> Fetched | None:
        if not self._ahead:
            return None
        fetched = self._ahead.popleft()
        was_full = self._ahead_bytes >= _AHEAD_BYTES
        self._ahead_bytes -= len(fetched.data)
        if was_full:
            self._fetch_more()
        return fetched

    @property
    def unanswered_since(self) -> float:
        """Since when some partition has been asked for in vain. Infinite if none has."""
        return min((each.unanswered_since for each in self._cursors.values()), default=math.inf)

    @property
    def behind_transactions(self) -> int:
        return sum(cursor.behind_transaction for cursor in self._cursors.values())

    async def check_topics(self) -> bool:
        """Notice topics that were recreated, or have grown. False if one is missing."""
        states = await describe_topics(self._client, self._topics)
        for topic, state in states.items():
            self._identities[topic] = state.identity
            if state.partitions != len(self._client.cluster.partitions_for_topic(topic) or ()):
                self._client.force_metadata_update()
        for cursor in self._cursors.values():
            self._identify(cursor)
        return len(states) == len(self._topics)

    async def check_topics_patiently(self) -> None:
        while True:
            try:
                # Any broker is asked, and the next may be quicker.
                async with asyncio.timeout(_CHECK_SECONDS):
                    await self.check_topics()
                return
            except kafka_errors.TopicAuthorizationFailedError:
                raise
            except (TimeoutError, kafka_errors.KafkaError):
                await asyncio.sleep(_RETRY_SECONDS)

    def _identify(self, cursor: _Cursor) -> None:
        before = cursor.identity
        cursor.identity = self._identities.get(cursor.partition.topic, before)
        if is_recreated(before, cursor.identity):
            self._reset(cursor, 0, "the topic was recreated")

    def _reset(self, cursor: _Cursor, offset: int, why: str) -> None:
        log.warning("reading a partition again from its start: %s", why, extra=_place(cursor))
        self._listener.reset(cursor.partition.topic)
        self._move(cursor, offset)

    def _move(self, cursor: _Cursor, offset: int, data: bytes = b"", aborted: Any = None) -> None:
        start, cursor.offset = cursor.offset, offset
        self._ahead.append(Fetched(cursor.partition, start, cursor.position, data, aborted or ()))
        self._ahead_bytes += len(data)
        self._arrived.set()

    def _fetch_more(self) -> None:
        if not self._running or self._ahead_bytes >= _AHEAD_BYTES:
            return
        now = time.monotonic()
        by_node: defaultdict[int | None, list[_Cursor]] = defaultdict(list)
        for partition, cursor in self._cursors.items():
            if cursor.busy:
                continue
            if cursor.replica_until < now:
                cursor.replica = -1
            node = cursor.replica if cursor.replica >= 0 else leader_of(self._client, partition)
            if node not in self._busy_nodes:
                cursor.busy, cursor.unanswered_since = True, min(cursor.unanswered_since, now)
                by_node[node].append(cursor)
        for node, cursors in by_node.items():
            if node is not None:
                self._busy_nodes.add(node)
            self._tasks.create_task(
                self._recover(cursors) if node is None else self._fetch(node, cursors)
            )

    async def _fetch(self, node: int, cursors: list[_Cursor]) -> None:
        # A full response leaves out the partitions that are named last.
        random.shuffle(cursors)
        asked = {cursor.partition: (cursor, cursor.position) for cursor in cursors}
        wanted = by_topic(
            (each.partition.topic, (each.partition.partition, each.offset, _PARTITION_BYTES))
            for each in cursors
        )
        request = FetchRequest(_WAIT_MS, 1, _RESPONSE_BYTES, READ_COMMITTED, wanted, self._rack)
        failed, out_of_range = set(cursors), []
        try:
            response = await fetch(self._client, node, request)
        except kafka_errors.KafkaError as error:
            log.warning("a fetch from broker %d failed: %s", node, error)
            pause = 0.0
        else:
            caught_up = True
            for topic, answers in response.topics:
                for answer in answers:
                    cursor, position = asked[topic, answer[0]]
                    if not self._is_at(cursor, position):
                        failed.discard(cursor)
                    elif not answer[1]:
                        failed.discard(cursor)
                        caught_up &= self._accept(cursor, answer, response.API_VERSION)
                    elif _is_out_of_range(cursor, answer[1]):
                        out_of_range.append(cursor)
            pause = response.throttle_time_ms / 1000
            if pause:
                self._listener.throttled(pause)
                if not response.topics:
                    # Over its quota, a broker answers for no partition at all.
                    failed.clear()
            elif caught_up:
                pause = self._linger
            # A batch may be large, and must not be held through the pause.
            del response
        for cursor in cursors:
            if cursor not in failed:
                cursor.busy, cursor.unanswered_since = False, math.inf
        if failed and self._running:
            self._tasks.create_task(self._recover(list(failed), out_of_range))
        # Even with no pause, what has arrived is sent on its way before the next request is built.
        await asyncio.sleep(pause)
        self._busy_nodes.remove(node)
        self._fetch_more()

    def _is_at(self, cursor: _Cursor, position: OffsetAndMetadata) -> bool:
        """Whether an answer about this position still matters."""
        return self._cursors.get(cursor.partition) is cursor and cursor.position == position

    def _accept(self, cursor: _Cursor, answer: Sequence[Any], version: int) -> bool:
        """True if the broker had no more to give."""
        _, _, end, stable_end, *_ = answer
        if version >= 11:
            *_, aborted, replica, data = answer
            if replica >= 0:
                cursor.replica, cursor.replica_until = replica, time.monotonic() + _REPLICA_SECONDS
                return False
        else:
            *_, aborted, data = answer
        if not cursor.started:
            cursor.started = True
            self._listener.started(cursor.partition, cursor.position)
        cursor.behind_transaction = max(0, end - stable_end) if stable_end >= 0 else 0
        if data and (following := next_offset(data)) is not None:
            self._move(cursor, following, data, aborted)
        return bool(cursor.offset >= end - cursor.behind_transaction)

    async def _recover(self, cursors: list[_Cursor], out_of_range: Sequence[_Cursor] = ()) -> None:
        positions = {cursor: cursor.position for cursor in out_of_range}
        self._client.force_metadata_update()
        await asyncio.sleep(_RETRY_SECONDS)
        # No old offset may be tried on a topic that has been recreated meanwhile.
        await self.check_topics_patiently()
        partitions = [cursor.partition for cursor in positions]
        starts = await list_offsets(self._client, partitions, EARLIEST)
        for cursor, position in positions.items():
            if cursor.partition in starts and self._is_at(cursor, position):
                self._start_at(cursor, starts[cursor.partition])
        for cursor in cursors:
            cursor.busy, cursor.replica = False, -1
        self._fetch_more()

    def _start_at(self, cursor: _Cursor, start: int) -> None:
        if not cursor.started:
            cursor.offset = start
        elif start > cursor.offset:
            records = start - cursor.offset
            log.error(
                "Kafka removed records before they were read",
                extra=_place(cursor) | {"records": records},
            )
            self._listener.removed_unread(cursor.partition.topic, records)
            self._move(cursor, start)
        else:
            self._reset(cursor, start, "it ends before the group's offset")


def _is_out_of_range(cursor: _Cursor, code: int) -> bool:
    """Judge an error. All others either pass, or stall the worker until it gives up."""
    if code == kafka_errors.TopicAuthorizationFailedError.errno:
        raise kafka_errors.TopicAuthorizationFailedError(cursor.partition.topic)
    if code == kafka_errors.OffsetOutOfRangeError.errno:
        # A follower may only be behind. The leader is asked next.
        return cursor.replica < 0
    name = kafka_errors.for_code(code).__name__
    log.warning("a fetch was refused: %s (%d)", name, code, extra=_place(cursor))
    return False


def _place(cursor: _Cursor) -> dict[str, object]:
    return {**cursor.partition._asdict(), "offset": cursor.offset}
