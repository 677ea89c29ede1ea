"""Fetches the assigned partitions a little ahead, and leaves their records undecoded.

A partition is fetched only from a leader whose log is known to hold all that was read of it, and
each fetch names that leader's epoch. So an election is always noticed, and checked, first.
"""

import asyncio
import logging
import math
import random
import time
from collections import defaultdict, deque
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from aiokafka import TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.protocol.fetch import FetchRequest

from .cluster import Cluster, Purpose
from .layout import NO_EPOCH, Leader
from .leaders import EARLIEST, list_offsets, refusal, shared_position
from .positions import Position, is_recreated
from .records import extent
from .requests import READ_COMMITTED, by_partition, by_topic, fetch_request

log = logging.getLogger(__name__)

# Each of these is passed only by a single batch that is larger.
_PARTITION_BYTES = 1 << 20
_RESPONSE_BYTES = 2 << 20
_AHEAD_BYTES = 2 << 20
# A partition that becomes fetchable meanwhile waits this long at worst.
_WAIT_MS = 250
_RETRY_SECONDS = 0.1
_REPLICA_SECONDS = 60.0


class Fetched(NamedTuple):
    """Part of a partition, from the offset `start`. It has no data if only the position moved."""

    partition: TopicPartition
    start: int
    end: Position
    data: bytes = b""
    aborted: Sequence[tuple[int, int]] = ()


class FetchListener(Protocol):
    def started(self, partition: TopicPartition, position: Position) -> None:
        """Where a newly assigned partition is read from."""

    def removed_unread(self, topic: str, records: int) -> None: ...

    def reset(self, topic: str) -> None: ...

    def truncated(self, topic: str) -> None: ...

    def throttled(self, seconds: float) -> None: ...


@dataclass(eq=False)
class _Cursor:
    """While it is `busy`, one task has it, and only that task moves it."""

    partition: TopicPartition
    position: Position
    # False until it is known where a partition with no commit begins.
    started: bool
    # The leader whose log the position was last checked against.
    leader: Leader | None = None
    busy: bool = False
    unanswered_since: float = math.inf
    behind_transaction: int = 0
    replica: int = -1
    replica_until: float = 0.0


class Fetcher:
    """Keeps one request waiting at each broker, for all its partitions, while there is room."""

    def __init__(
        self, cluster: Cluster, listener: FetchListener, rack: str | None, linger_seconds: float
    ) -> None:
        self._cluster = cluster
        self._listener = listener
        self._rack = rack or ""
        self._linger = linger_seconds
        self._cursors: dict[TopicPartition, _Cursor] = {}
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

    def assign(self, commits: Mapping[TopicPartition, Position | None]) -> None:
        """Drop all that was fetched, and go on from these commits."""
        self._cursors = {}
        self._ahead.clear()
        self._ahead_bytes = 0
        for partition, commit in commits.items():
            self._cursors[partition] = _Cursor(partition, commit or Position(0), commit is not None)
            if commit is not None:
                self._listener.started(partition, commit)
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

    def _fetch_more(self) -> None:
        if not self._running or self._ahead_bytes >= _AHEAD_BYTES:
            return
        now = time.monotonic()
        by_node: defaultdict[int, dict[_Cursor, Leader]] = defaultdict(dict)
        for cursor in self._cursors.values():
            if cursor.busy:
                continue
            if leader := self._checked_leader(cursor):
                node = cursor.replica if now < cursor.replica_until else leader.node
                if node in self._busy_nodes:
                    continue
                by_node[node][cursor] = leader
            else:
                self._tasks.create_task(self._mend(cursor, self._check_position))
            cursor.busy, cursor.unanswered_since = True, min(cursor.unanswered_since, now)
        for node, leaders in by_node.items():
            self._busy_nodes.add(node)
            self._tasks.create_task(self._fetch(node, leaders))

    def _checked_leader(self, cursor: _Cursor) -> Leader | None:
        """None if the cursor is no longer ours, or its leader or its topic has changed."""
        layout, partition = self._cluster.layout, cursor.partition
        holds = (
            self._cursors.get(partition) is cursor
            and cursor.leader == layout.leader(partition)
            and cursor.position.identity == layout.topic(partition.topic).identity
        )
        return cursor.leader if holds else None

    async def _fetch(self, node: int, leaders: dict[_Cursor, Leader]) -> None:
        # A full response leaves out the partitions that are named last.
        cursors = random.sample(list(leaders), len(leaders))
        wanted = by_topic(
            (each.partition[0], (each.partition[1], each.position.offset, _PARTITION_BYTES))
            for each in cursors
        )
        epochs = {cursor.partition: leader.epoch for cursor, leader in leaders.items()}
        request = FetchRequest(_WAIT_MS, 1, _RESPONSE_BYTES, READ_COMMITTED, wanted, self._rack)
        try:
            response = await self._cluster.send(
                node, fetch_request(request, epochs), Purpose.FETCHING, epochs
            )
        except kafka_errors.KafkaError as error:
            log.warning("a fetch from broker %d failed: %s", node, error)
            pause = 0.0
            for cursor in cursors:
                self._mend_soon(cursor, self._rest)
        else:
            pause = self._take_in(response, node, cursors)
            # A batch may be large, and must not be held through the pause.
            del response
        # Even with no pause, what has arrived is sent on its way before the next request is built.
        await asyncio.sleep(pause)
        self._busy_nodes.remove(node)
        self._fetch_more()

    def _take_in(self, response: Any, node: int, cursors: list[_Cursor]) -> float:
        """Returns how long to leave the broker alone."""
        answers, pause = by_partition(response), float(response.throttle_time_ms / 1000)
        caught_up = True
        for cursor in cursors:
            answer, leader = answers.get(cursor.partition), self._checked_leader(cursor)
            if not leader:
                cursor.busy = False
            elif answer is None and not pause:
                self._mend_soon(cursor, self._rest)
            elif answer is None or not answer[0]:
                # Over its quota, a broker answers for no partition at all.
                caught_up &= bool(answer and self._accept(cursor, answer, response.API_VERSION))
                cursor.busy, cursor.unanswered_since = False, math.inf
            elif answer[0] == kafka_errors.OffsetOutOfRangeError.errno and node == leader.node:
                self._mend_soon(cursor, self._find_start)
            else:
                _judge(refusal(answer[0], cursor.partition), cursor)
                self._mend_soon(cursor, self._rest)
        if pause:
            self._listener.throttled(pause)
        return pause or (self._linger if caught_up else 0.0)

    def _accept(self, cursor: _Cursor, answer: Sequence[Any], version: int) -> bool:
        """True if the broker had no more to give."""
        _, end, stable_end, *_ = answer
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
        following, epochs = extent(data or b"")
        if following is not None:
            known = epochs if cursor.position.identity else ()
            self._move(cursor, cursor.position.after(following, known), data, aborted)
        return bool(cursor.position.offset >= end - cursor.behind_transaction)

    def _move(self, cursor: _Cursor, to: Position, data: bytes = b"", aborted: Any = None) -> None:
        start, cursor.position = cursor.position.offset, to
        if cursor.started:
            self._ahead.append(Fetched(cursor.partition, start, to, data, aborted or ()))
            self._ahead_bytes += len(data)
            self._arrived.set()

    def _mend_soon(self, cursor: _Cursor, step: Callable[[_Cursor], Awaitable[None]]) -> None:
        if self._running:
            self._tasks.create_task(self._mend(cursor, step))

    async def _mend(self, cursor: _Cursor, step: Callable[[_Cursor], Awaitable[None]]) -> None:
        try:
            await step(cursor)
        except kafka_errors.KafkaError as error:
            _judge(error, cursor)
            await self._rest(cursor)
        cursor.busy, cursor.replica_until = False, 0.0
        self._fetch_more()

    async def _rest(self, cursor: _Cursor) -> None:
        await asyncio.sleep(_RETRY_SECONDS)
        # No old offset may be tried on a topic that has been recreated meanwhile.
        while not await self._cluster.refresh():  # noqa: ASYNC110
            await asyncio.sleep(_RETRY_SECONDS)

    async def _check_position(self, cursor: _Cursor) -> None:
        """Make the position one that holds in the log of the present leader."""
        cursor.leader = None
        layout, partition, position = self._cluster.layout, cursor.partition, cursor.position
        identity, leader = layout.topic(partition.topic).identity, layout.leader(partition)
        if partition.topic in layout.denied:
            raise kafka_errors.TopicAuthorizationFailedError(partition.topic)
        if not leader:
            raise kafka_errors.LeaderNotAvailableError
        if recreated := is_recreated(position.identity, identity):
            position = Position(0, identity)
        elif position.identity != identity:
            # Another client's commit may know its epoch. A mirror's epochs are another log's.
            usable = not position.identity and position.epoch <= leader.epoch
            position = Position(position.offset, identity, position.epochs if usable else ())
        if position.epoch > leader.epoch > NO_EPOCH:
            raise kafka_errors.StaleMetadata(f"broker {leader.node} is no longer the leader")
        position = await shared_position(self._cluster, partition, leader, position)
        rewinds = recreated or position.offset < cursor.position.offset
        if rewinds:
            await self._confirm(partition, leader, identity)
        if self._cursors.get(partition) is not cursor:
            return
        if recreated:
            self._report_reset(cursor, "the topic was recreated")
        elif rewinds:
            log.warning(
                "Kafka has lost records that were read; going on from where its log diverged",
                extra=_place(cursor) | {"diverged_at": position.offset},
            )
            self._listener.truncated(partition.topic)
        if position != cursor.position:
            self._move(cursor, position)
        cursor.leader = leader

    async def _find_start(self, cursor: _Cursor) -> None:
        """The leader has said that the position is outside its log."""
        partition, (offset, identity, _) = cursor.partition, cursor.position
        assert cursor.leader
        start = (await list_offsets(self._cluster, [partition], EARLIEST)).get(partition)
        if start is None:
            raise kafka_errors.LeaderNotAvailableError
        if cursor.started:
            await self._confirm(partition, cursor.leader, identity)
        if not self._checked_leader(cursor):
            return
        if cursor.started and start > offset:
            log.error(
                "Kafka removed records before they were read",
                extra=_place(cursor) | {"records": start - offset},
            )
            self._listener.removed_unread(partition.topic, start - offset)
        elif cursor.started:
            self._report_reset(cursor, "it ends before the group's offset")
        self._move(cursor, Position(start, identity))

    async def _confirm(self, partition: TopicPartition, leader: Leader, identity: str) -> None:
        """A broker that is cut off from the rest still answers as the leader that it was."""
        agreed, layout = await self._cluster.survey(), self._cluster.layout
        now = layout.leader(partition), layout.topic(partition.topic).identity
        if not agreed or now != (leader, identity):
            raise kafka_errors.StaleMetadata(f"broker {leader.node} may no longer be the leader")

    def _report_reset(self, cursor: _Cursor, why: str) -> None:
        log.warning("reading a partition again from its start: %s", why, extra=_place(cursor))
        self._listener.reset(cursor.partition.topic)


def _judge(error: kafka_errors.KafkaError, cursor: _Cursor) -> None:
    """All other errors either pass, or stall the worker until it gives up."""
    if isinstance(error, kafka_errors.TopicAuthorizationFailedError):
        raise error
    log.warning("a partition cannot be fetched for now: %s", error, extra=_place(cursor))


def _place(cursor: _Cursor) -> dict[str, object]:
    return {**cursor.partition._asdict(), "offset": cursor.position.offset}
