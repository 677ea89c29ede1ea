"""The input topic, and the count of what did and did not reach it."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Iterable
from itertools import islice

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError, KafkaTimeoutError

from speedread.articles import InputMessage

from ..errors import WorkerError
from ..kafka.connection import connect, new_producer
from ..kafka.topics import check_topics
from ..kafka.workarounds import abandon
from .settings import FeedSettings

log = logging.getLogger(__name__)

# The headers of a batch and of its one record.
_RECORD_OVERHEAD_BYTES = 128
_UNACKNOWLEDGED_RECORDS = 500
_CONNECT_SECONDS = 10


class Sink:
    def __init__(self, producer: AIOKafkaProducer, settings: FeedSettings, max_bytes: int) -> None:
        self._producer = producer
        self._settings = settings
        self._max_bytes = max_bytes
        self.published = 0
        self.failed = 0

    def report(self, place: str, fault: object) -> None:
        self.failed += 1
        log.warning("%s: %s", place, fault)

    async def publish(self, messages: Iterable[InputMessage]) -> None:
        """Return once the broker has acknowledged every message that fits the topic."""
        topic, patience = self._settings.input_topic, self._settings.stall_timeout_seconds
        fitting = filter(self._fits, messages)
        try:
            while True:
                async with asyncio.timeout(patience):
                    group = islice(fitting, _UNACKNOWLEDGED_RECORDS)
                    deliveries = [await self._send(message) for message in group]
                    await asyncio.gather(*deliveries)
                if not deliveries:
                    return
                self.published += len(deliveries)
        except TimeoutError:
            raise WorkerError(f"Kafka has not acknowledged within {patience:g} s") from None
        except KafkaError as error:
            raise WorkerError(f"cannot publish to {topic}: {error}") from None

    async def _send(self, message: InputMessage) -> asyncio.Future[object]:
        while True:
            # This means a full buffer, with nothing queued.
            with contextlib.suppress(KafkaTimeoutError):
                delivery: asyncio.Future[object] = await self._producer.send(
                    self._settings.input_topic, message.value, key=message.id.encode()
                )
                return delivery

    def has_room_for(self, message: InputMessage) -> bool:
        return _size(message) <= self._max_bytes

    def _fits(self, message: InputMessage) -> bool:
        if not (fits := self.has_room_for(message)):
            limit = f"the topic's limit of {self._max_bytes:,}"
            self.report(message.place, f"The record's {_size(message):,} bytes are over {limit}.")
        return fits


def _size(message: InputMessage) -> int:
    return len(message.value) + len(message.id.encode()) + _RECORD_OVERHEAD_BYTES


@contextlib.asynccontextmanager
async def open_sink(settings: FeedSettings) -> AsyncIterator[Sink]:
    await connect(settings.kafka, min(_CONNECT_SECONDS, settings.stall_timeout_seconds))
    (limits,) = (await check_topics(settings.kafka, [settings.input_topic])).values()
    producer = new_producer(settings.kafka, [limits])
    try:
        try:
            async with asyncio.timeout(settings.stall_timeout_seconds):
                await producer.start()
        except (KafkaError, TimeoutError) as error:
            raise WorkerError(f"cannot start publishing: {error!r}") from None
        yield Sink(producer, settings, limits.max_bytes)
    finally:
        await abandon(producer)
