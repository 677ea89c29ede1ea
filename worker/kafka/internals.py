"""All that leans on aiokafka's private or undocumented classes: its connection and its group.

tests/worker/kafka/test_internals.py names whatever of these a new version has moved.
"""

import asyncio
import math
import struct
import time
from collections.abc import Awaitable, Callable, Collection, Sequence
from typing import Any, NamedTuple, Protocol

from aiokafka import ConsumerRebalanceListener
from aiokafka.conn import AIOKafkaConnection, OAuthAuthenticator, collect_hosts
from aiokafka.consumer.group_coordinator import GroupCoordinator
from aiokafka.consumer.subscription_state import SubscriptionState
from aiokafka.protocol.admin import SaslAuthenticateRequest
from aiokafka.record.memory_records import MemoryRecords

Address = tuple[str, int]

# Each request has a deadline of its own, so the connection's must never come first.
_NEVER_MS = 86_400_000
_SIZE = struct.Struct(">i")
_SMALL_BUFFER_BYTES = 64 * 1024
_KEPT_BUFFER_BYTES = 4 << 20


def addresses_of(servers: Sequence[str]) -> list[Address]:
    """In a random order."""
    return [(host, port) for host, port, _ in collect_hosts(servers)]


def first_batch(data: bytes) -> Any:
    """The compiled reader of a batch of records."""
    return MemoryRecords(data).next_batch()


class Encoded(NamedTuple):
    """A request whose `body` is written as it is. `like` gives its header and reads its answer."""

    like: Any
    body: list[bytes]


class Connection(AIOKafkaConnection):  # type: ignore[misc]
    """Knows how long its login lasts, and can be dropped without waiting for its broker.

    Records pass aiokafka's copying of every byte, which would add a third to the event loop's work.
    """

    def __init__(self, address: Address, **options: Any) -> None:
        super().__init__(*address, request_timeout_ms=_NEVER_MS, **options)
        self.login_began = time.monotonic()
        self.login_seconds = math.inf
        self._socket: asyncio.WriteTransport | None = None

    async def open(self) -> None:
        _, writer = await self.connect()
        self._socket = writer.transport

    def receive_in_place(self) -> None:
        """Call this while no request is under way."""
        assert self._socket
        self._socket.set_protocol(_Frames(self._socket.get_protocol(), self._take_frame))

    def _take_frame(self, frame: memoryview) -> None:
        if self._requests:
            self._handle_frame(frame)

    def connected(self) -> bool:
        # uvloop raises RuntimeError for a write just after a reset.
        return bool(super().connected()) and not (self._socket and self._socket.is_closing())

    def abort(self) -> None:
        """A plain close would first wait for a frozen broker to take what was written."""
        self.close()
        if self._socket:
            self._socket.abort()

    def send(self, request: object, expect_response: bool = True) -> Any:
        if isinstance(request, Encoded):
            return self._send_encoded(request)
        answer = super().send(request, expect_response)
        return self._note_login(answer) if isinstance(request, SaslAuthenticateRequest) else answer

    def _send_encoded(self, encoded: Encoded) -> asyncio.Future[Any]:
        assert self._socket
        request, number = encoded.like.prepare(self._versions), self._next_correlation_id()
        parts = [request.build_request_header(number, self._client_id).encode(), *encoded.body]
        answer = asyncio.get_running_loop().create_future()
        self._requests.append((number, request, answer))
        self._socket.writelines([_SIZE.pack(sum(map(len, parts))), *parts])
        return answer

    async def _note_login(self, answer: Awaitable[Any]) -> Any:
        began, response = time.monotonic(), await answer
        if lifetime := getattr(response, "session_lifetime_ms", 0):
            self.login_began, self.login_seconds = began, lifetime / 1000
        return response

    def authenticator_oauth(self) -> "_BearerAuthenticator":
        return _BearerAuthenticator(sasl_oauth_token_provider=self._sasl_oauth_token_provider)


class _Frames(asyncio.BufferedProtocol):
    """Receives each answer straight into one buffer."""

    def __init__(self, stream: asyncio.BaseProtocol, take: Callable[[memoryview], None]) -> None:
        self._stream = stream
        self._take = take
        self._buffer = memoryview(bytearray(_SMALL_BUFFER_BYTES))
        self._filled = 0

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._buffer[self._filled :]

    def buffer_updated(self, nbytes: int) -> None:
        self._filled += nbytes
        while self._filled >= _SIZE.size:
            end = _SIZE.size + _SIZE.unpack_from(self._buffer)[0]
            if self._filled < end:
                if end > len(self._buffer):
                    self._start_with(self._buffer[: self._filled], end)
                return
            self._take(self._buffer[_SIZE.size : end])
            rest, size = bytes(self._buffer[end : self._filled]), len(self._buffer)
            shrinks = size > _KEPT_BUFFER_BYTES and not rest
            self._start_with(rest, _SMALL_BUFFER_BYTES if shrinks else size)

    def _start_with(self, received: bytes | memoryview, size: int) -> None:
        if size != len(self._buffer):
            self._buffer = memoryview(bytearray(size))
        self._filled = len(received)
        self._buffer[: self._filled] = received

    def connection_lost(self, exc: Exception | None) -> None:
        self._stream.connection_lost(exc)


class _BearerAuthenticator(OAuthAuthenticator):  # type: ignore[misc]
    """aiokafka takes a refusal for success. By RFC 7628 a client answers it, and is then failed."""

    async def step(self, payload: bytes | None) -> Any:
        return (b"\x01", True) if payload else await super().step(payload)


class GroupTransport(Protocol):
    """What the group's protocol needs of a cluster."""

    async def find_coordinator(self) -> int: ...

    async def send(self, node: int, request: Any) -> Any: ...

    async def follow(self, topics: Collection[str]) -> None: ...

    def partition_count(self, topic: str) -> int: ...

    def on_change(self, listener: Callable[[], None]) -> None: ...


class GroupProtocol(GroupCoordinator):  # type: ignore[misc]
    """Joins, heartbeats and rebalances. It neither fetches nor commits."""

    def __init__(
        self, transport: GroupTransport, group_id: str, session_ms: int, rebalance_ms: int
    ) -> None:
        subscription = SubscriptionState()
        subscription.register_fetch_waiters(set())
        super().__init__(
            _Client(transport),
            subscription,
            group_id=group_id,
            enable_auto_commit=False,
            session_timeout_ms=session_ms,
            heartbeat_interval_ms=min(1000, session_ms // 4),
            rebalance_timeout_ms=rebalance_ms,
            # A worker that is full stays in the group. The watchdog ends one that is stuck.
            max_poll_interval_ms=math.inf,
        )

    def subscribe(self, topics: Sequence[str], listener: ConsumerRebalanceListener) -> None:
        self._subscription.subscribe(set(topics), listener)


class _Client:
    """Stands in for the client that aiokafka's group expects, and for that client's metadata."""

    def __init__(self, transport: GroupTransport) -> None:
        self._transport = transport
        self._topics: Collection[str] = ()
        self.cluster = self

    async def coordinator_lookup(self, kind: object, group_id: str) -> int:
        return await self._transport.find_coordinator()

    async def ready(self, node: int, group: object) -> bool:
        return True

    async def send(self, node: int, request: object, group: object) -> Any:
        return await self._transport.send(node, request)

    def set_topics(self, topics: Collection[str]) -> None:
        self._topics = topics

    async def force_metadata_update(self) -> None:
        await self._transport.follow(self._topics)

    _maybe_wait_metadata = force_metadata_update

    def add_listener(self, listener: Callable[[object], None]) -> None:
        self._transport.on_change(lambda: listener(self))

    def partitions_for_topic(self, topic: str) -> set[int] | None:
        return set(range(self._transport.partition_count(topic))) or None
