"""The input topic, and the count of what did and did not reach it."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Iterable
from itertools import islice

from aiokafka.errors import KafkaError

from speedread.articles import InputMessage

from ..errors import WorkerError
from ..kafka.connection import connect
from ..kafka.delivery import Courier, open_courier
from ..kafka.messages import Message
from ..kafka.producer import Refusal
from ..kafka.topics import check_topics
from .settings import FeedSettings

log = logging.getLogger(__name__)

# The headers of a batch and of its one record.
_RECORD_OVERHEAD_BYTES = 128
_UNACKNOWLEDGED_RECORDS = 500
_CONNECT_SECONDS = 10


class Sink:
    def __init__(self, courier: Courier, settings: FeedSettings, max_bytes: int) -> None:
        self._courier = courier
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
        while group := list(islice(fitting, _UNACKNOWLEDGED_RECORDS)):
            try:
                async with asyncio.timeout(patience):
                    refusals = await self._courier.deliver(
                        (Message(topic, each.value, each.id.encode(), None, []), None)
                        for each in group
                    )
            except TimeoutError:
                raise WorkerError(f"Kafka has not acknowledged within {patience:g} s") from None
            for message, refusal in zip(group, refusals, strict=True):
                if refusal is Refusal.TOO_LARGE:
                    self.report(message.place, f"The broker says that the record {refusal}.")
                elif refusal:
                    raise WorkerError(f"cannot publish to {topic}: a record {refusal}")
                else:
                    self.published += 1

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
    limits = await check_topics(settings.kafka, [settings.input_topic])
    async with contextlib.AsyncExitStack() as stack:
        try:
            async with asyncio.timeout(settings.stall_timeout_seconds):
                courier = await stack.enter_async_context(open_courier(settings.kafka, limits))
        except (KafkaError, TimeoutError) as error:
            raise WorkerError(f"cannot start publishing: {error!r}") from None
        yield Sink(courier, settings, limits[settings.input_topic].max_bytes)
