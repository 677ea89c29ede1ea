"""Sends requests to brokers, and keeps up with who leads what.

Any one broker may be silent, or cut off from the rest and so out of date. So several are asked in
turn, an older layout never replaces a newer, and no request waits on a broker that Kafka has moved
its work from.
"""

import asyncio
import contextlib
import logging
import math
import random
import time
from collections.abc import AsyncIterator, Callable, Collection, Coroutine, Iterable
from enum import Enum, auto
from typing import Any, TypeVar

from aiokafka import TopicPartition
from aiokafka import errors as kafka_errors

from .connection import client_options
from .internals import Address, addresses_of
from .layout import Layout, read_layout
from .links import OVERDUE_SECONDS, Link
from .racing import end_all, first_success
from .requests import metadata_request
from .settings import KafkaSettings

log = logging.getLogger(__name__)

T = TypeVar("T")

_REFRESH_SECONDS = 1.0
_SURVEY_SECONDS = 15.0
# While a partition has no leader, all that wait for one ask for the layout.
_LEAST_GAP_SECONDS = 0.05
# So that a worker does not hold a connection to every broker of a large cluster.
_BROKERS_IN_TURN = 3


class Purpose(Enum):
    """Each has its own connections, since a wait, or a quota's, holds up all that is behind it."""

    QUESTIONS = auto()
    FETCHING = auto()
    PRODUCING = auto()
    GROUP = auto()
    OFFSETS = auto()


class Cluster:
    def __init__(self, kafka: KafkaSettings) -> None:
        self.layout = Layout()
        self.timeout_seconds = kafka.request_timeout_seconds
        self.unanswered_since = math.inf
        self._options = client_options(kafka)
        self._bootstrap = addresses_of(kafka.servers)
        self._links: dict[tuple[Address, Purpose], Link] = {}
        self._topics: set[str] = set()
        self._listeners: list[Callable[[], None]] = []
        self._tasks: set[asyncio.Task[Any]] = set()
        self._updating = asyncio.Lock()
        self._refreshed_at = self._surveyed_at = -math.inf
        self._agreed = False
        self._failure: kafka_errors.KafkaError | None = None
        self._salt, self._turn = random.random(), 0

    async def send(
        self,
        node: int,
        request: object,
        purpose: Purpose = Purpose.QUESTIONS,
        about: Collection[TopicPartition] = (),
        seconds: float = 0,
    ) -> Any:
        """It fails early if the broker leaves the cluster, or a partition `about` moves."""
        then = self.layout
        if not (address := then.brokers.get(node)):
            raise kafka_errors.NodeNotReadyError(f"broker {node} is not in the cluster")

        def is_futile() -> bool:
            now = self.layout
            moved = any(now.leader(each) != then.leader(each) for each in about)
            return moved or now.brokers.get(node) != address

        link = self._link(address, purpose)
        return await link.send(request, seconds or self.timeout_seconds, is_futile)

    async def ask_any(self, request: object) -> Any:
        """The first answer from a broker, at the address that it advertises."""
        attempts = (self.spawn(self._ask(each, request)) for each in self._brokers_to_ask())
        return await first_success(attempts, kafka_errors.KafkaError)

    def on_change(self, listener: Callable[[], None]) -> None:
        self._listeners.append(listener)

    async def follow(self, topics: Iterable[str]) -> None:
        """Have these topics in the layout from now on. Raises KafkaError if no broker answers."""
        self._topics.update(topics)
        if not await self.refresh():
            assert self._failure
            raise self._failure

    async def refresh(self) -> bool:
        """Bring the layout up to date. False if no broker answered."""
        called_at = time.monotonic()
        async with self._updating:
            if self._refreshed_at < called_at:
                await asyncio.sleep(self._refreshed_at + _LEAST_GAP_SECONDS - time.monotonic())
                began = time.monotonic()
                self.unanswered_since = min(self.unanswered_since, began)
                try:
                    await self._refresh()
                    self.unanswered_since, self._failure = math.inf, None
                except kafka_errors.KafkaError as error:
                    self._failure = error
                    log.warning("no broker has described the cluster: %s", error)
                self._refreshed_at = began
            return not self._failure

    async def survey(self) -> bool:
        """Bring the layout up to date on the word of several brokers. False if they disagree."""
        called_at = time.monotonic()
        async with self._updating:
            if self._surveyed_at < called_at:
                await self._survey()
            return self._agreed

    def spawn(self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        """Run a request to its answer or its timeout, even if no one waits for it any more."""
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._forget)
        return task

    async def keep_current(self) -> None:
        self._surveyed_at = time.monotonic()
        while True:
            await asyncio.sleep(_REFRESH_SECONDS)
            if await self.refresh() and time.monotonic() - self._surveyed_at > _SURVEY_SECONDS:
                await self.survey()

    async def close(self) -> None:
        await end_all(self._tasks)
        for link in self._links.values():
            link.close()
        # A socket is released in the loop's next turn.
        await asyncio.sleep(0)

    async def _refresh(self) -> None:
        addresses = dict.fromkeys([*self._brokers_to_ask(), *self._bootstrap])
        attempts = (self.spawn(self._layout_from(each)) for each in addresses)
        layout = await first_success(attempts, kafka_errors.KafkaError)
        if layout.has_the_topics_of(self.layout):
            self._adopt(layout)
        else:
            # Nothing tells which of two topics with one name is the newer.
            await self._survey()

    async def _survey(self) -> None:
        began = time.monotonic()
        # The brokers that we know may not know of one that has since come back.
        addresses = {*self._brokers_to_ask()[:_BROKERS_IN_TURN], *self._bootstrap}
        asked = {each: self.spawn(self._layout_from(each)) for each in addresses}
        with contextlib.suppress(kafka_errors.KafkaError):
            await first_success(asked.values(), kafka_errors.KafkaError)
        await asyncio.wait(asked.values(), timeout=OVERDUE_SECONDS)
        answers = {
            address: task.result()
            for address, task in asked.items()
            if task.done() and not task.exception()
        }
        layouts = _most_trusted(answers)
        self._agreed = bool(layouts) and all(
            one.has_the_topics_of(other) for one in layouts for other in layouts
        )
        if self._agreed:
            self._adopt(layouts[0])
        self._surveyed_at = began

    async def _layout_from(self, address: Address) -> Layout:
        layout = read_layout(await self._ask(address, metadata_request(self._topics, create=True)))
        if not layout.brokers or layout.is_older_than(self.layout):
            raise kafka_errors.StaleMetadata("{}:{} is out of date".format(*address))
        return layout

    def _adopt(self, layout: Layout) -> None:
        before, self.layout = self.layout, layout
        for link in self._links.values():
            link.give_up_futile()
        if layout != before:
            for listener in self._listeners:
                listener()

    def _brokers_to_ask(self) -> list[Address]:
        """A few take turns to be first, and any that keeps us waiting goes last."""
        addresses = sorted(self.layout.brokers.values(), key=lambda each: hash((self._salt, each)))
        self._turn += 1
        first = self._turn % (min(len(addresses), _BROKERS_IN_TURN) or 1)
        addresses[: first + 1] = reversed(addresses[: first + 1])
        return sorted(addresses, key=lambda each: self._link(each, Purpose.QUESTIONS).is_overdue)

    async def _ask(self, address: Address, request: object) -> Any:
        return await self._link(address, Purpose.QUESTIONS).send(request, self.timeout_seconds)

    def _link(self, address: Address, purpose: Purpose) -> Link:
        if (address, purpose) not in self._links:
            self._links[address, purpose] = Link(
                address, self._options, purpose is Purpose.FETCHING
            )
        return self._links[address, purpose]

    def _forget(self, task: asyncio.Task[Any]) -> None:
        self._tasks.discard(task)
        error = None if task.cancelled() else task.exception()
        if error and not isinstance(error, kafka_errors.KafkaError):
            log.error("unexpected failure", exc_info=error)


def _most_trusted(answers: dict[Address, Layout]) -> list[Layout]:
    """The newest answers, less those of brokers that the others no longer count as theirs."""
    newest = {
        address: layout
        for address, layout in answers.items()
        if not any(map(layout.is_older_than, answers.values()))
    }
    members = [
        layout
        for address, layout in newest.items()
        if all(address in other.brokers.values() for other in newest.values())
    ]
    return members or list(newest.values())


@contextlib.asynccontextmanager
async def open_cluster(kafka: KafkaSettings, topics: Iterable[str] = ()) -> AsyncIterator[Cluster]:
    """Raises KafkaError if no broker answers within the request timeout."""
    cluster = Cluster(kafka)
    try:
        await cluster.follow(topics)
        cluster.spawn(cluster.keep_current())
        yield cluster
    finally:
        await cluster.close()
