"""All that leans on aiokafka's private or undocumented classes: its connection and its group.

tests/worker/kafka/test_internals.py names whatever of these a new version has moved.
"""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Collection, Sequence
from typing import Any, Protocol

from aiokafka import ConsumerRebalanceListener
from aiokafka.conn import AIOKafkaConnection, OAuthAuthenticator, collect_hosts
from aiokafka.consumer.group_coordinator import GroupCoordinator
from aiokafka.consumer.subscription_state import SubscriptionState
from aiokafka.protocol.admin import SaslAuthenticateRequest
from aiokafka.record.memory_records import MemoryRecords

Address = tuple[str, int]

# Each request has a deadline of its own, so the connection's must never come first.
_NEVER_MS = 86_400_000


def addresses_of(servers: Sequence[str]) -> list[Address]:
    """In a random order."""
    return [(host, port) for host, port, _ in collect_hosts(servers)]


def first_batch(data: bytes) -> Any:
    """The compiled reader of a batch of records."""
    return MemoryRecords(data).next_batch()


class Connection(AIOKafkaConnection):  # type: ignore[misc]
    """Knows how long its login lasts, and can be dropped without waiting for its broker."""

    def __init__(self, address: Address, **options: Any) -> None:
        super().__init__(*address, request_timeout_ms=_NEVER_MS, **options)
        self.login_began = time.monotonic()
        self.login_seconds = math.inf
        self._socket: asyncio.WriteTransport | None = None

    async def open(self) -> None:
        _, writer = await self.connect()
        self._socket = writer.transport

    def abort(self) -> None:
        """A plain close would first wait for a frozen broker to take what was written."""
        self.close()
        if self._socket:
            self._socket.abort()

    def send(self, request: object, expect_response: bool = True) -> Any:
        answer = super().send(request, expect_response)
        return self._note_login(answer) if isinstance(request, SaslAuthenticateRequest) else answer

    async def _note_login(self, answer: Awaitable[Any]) -> Any:
        began, response = time.monotonic(), await answer
        if lifetime := getattr(response, "session_lifetime_ms", 0):
            self.login_began, self.login_seconds = began, lifetime / 1000
        return response

    def authenticator_oauth(self) -> "_BearerAuthenticator":
        return _BearerAuthenticator(sasl_oauth_token_provider=self._sasl_oauth_token_provider)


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
