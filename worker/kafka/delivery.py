"""The producer, for a command that sends some messages and then waits for them."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from .cluster import open_cluster
from .limits import TopicLimits
from .messages import Message
from .producer import Producer, Refusal
from .settings import KafkaSettings


@dataclass
class _Parcel:
    message: Message
    outcome: asyncio.Future[Refusal | None]
    number: int = 0

    def delivered(self) -> None:
        self.outcome.set_result(None)

    def refused(self, refusal: Refusal) -> bool:
        if refusal is Refusal.TIMESTAMP and self.message.timestamp_ms is not None:
            self.message = self.message.restamped()
            return True
        self.outcome.set_result(refusal)
        return False


class Courier:
    def __init__(self, producer: Producer, running: asyncio.Task[None]) -> None:
        self._producer = producer
        self._running = running

    async def deliver(self, messages: Iterable[tuple[Message, int | None]]) -> list[Refusal | None]:
        """Send each to its partition, or else by its key. Returns why any was refused."""
        outcomes = []
        for message, partition in messages:
            outcomes.append(asyncio.get_running_loop().create_future())
            self._producer.add(_Parcel(message, outcomes[-1]), partition=partition)
        self._producer.flush()
        settled = asyncio.gather(*outcomes)
        either: list[asyncio.Future[Any]] = [settled, self._running]
        await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        if self._running.done():
            failure = self._running.exception()
            assert isinstance(failure, ExceptionGroup)
            raise failure.exceptions[0]
        return settled.result()


@contextlib.asynccontextmanager
async def open_courier(
    kafka: KafkaSettings, limits: Mapping[str, TopicLimits], compression: str = "none"
) -> AsyncIterator[Courier]:
    async with open_cluster(kafka, limits) as cluster:
        producer = Producer(cluster, limits, compression)
        await producer.start()
        running = asyncio.create_task(producer.run())
        try:
            yield Courier(producer, running)
        finally:
            running.cancel()
            await asyncio.wait([running])
