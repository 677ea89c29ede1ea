"""One run over the dead-letter topic."""

import asyncio
import contextlib
import re
from collections import Counter
from collections.abc import Collection

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.structs import OffsetAndMetadata

from ..errors import DEAD_LETTER_REASONS
from ..kafka.clients import open_client
from ..kafka.connection import client_options, connect
from ..kafka.delivery import open_courier
from ..kafka.messages import (
    ERROR_HEADER,
    SOURCE_HEADER,
    TIMESTAMP_HEADER,
    TRUNCATED_HEADER,
    Message,
    original_headers,
    source_of,
)
from ..kafka.requests import describe_topics
from ..kafka.topics import check_topics
from ..kafka.workarounds import mend
from .progress import Progress
from .settings import ReplaySettings
from .sources import fetch_source

STEP_SECONDS = 60
_STEP_RECORDS = 200
_SOURCE = re.compile(r"([\w.-]+):(\d+):(\d+)", re.ASCII)


class Replay:
    """One run. `reasons` narrows it to some error codes."""

    def __init__(self, settings: ReplaySettings, reasons: Collection[str], dry_run: bool) -> None:
        self._kafka, self._names = settings.kafka, settings.topics
        self._group = f"{settings.topics.group_id}.replay"
        self._reasons = reasons
        self._dry_run = dry_run
        self.counts: Counter[str] = Counter()
        self.failures: list[str] = []

    async def run(self) -> None:
        names = self._names
        await connect(self._kafka)
        self._limits = await check_topics(
            self._kafka, names.input_topics, only_read=[names.dead_letter_topic]
        )
        async with contextlib.AsyncExitStack() as stack:
            async with asyncio.timeout(STEP_SECONDS):
                self._letters = await self._consumer(stack)
                self._client = await stack.enter_async_context(open_client(self._kafka))
                # A record may exceed its topic's limit until it is compressed, as it first was.
                self._courier = await stack.enter_async_context(
                    open_courier(self._kafka, self._limits, "gzip")
                )
                starts = await self._committed()
                ends = await self._letters.end_offsets(list(starts))
            for partition, committed in starts.items():
                await self._replay(partition, Progress(committed), ends[partition])

    async def _consumer(self, stack: contextlib.AsyncExitStack) -> AIOKafkaConsumer:
        consumer = AIOKafkaConsumer(
            **client_options(self._kafka),
            group_id=self._group,
            enable_auto_commit=False,
            auto_offset_reset="earliest",
            isolation_level="read_committed",
            fetch_max_wait_ms=100,
        )
        mend(consumer)
        stack.push_async_callback(consumer.stop)
        await consumer.start()
        return consumer

    async def _committed(self) -> dict[TopicPartition, OffsetAndMetadata | None]:
        topic = self._names.dead_letter_topic
        count = (await describe_topics(self._client, [topic]))[topic].partitions
        partitions = [TopicPartition(topic, number) for number in range(count)]
        # Unlike the admin client, a consumer waits for the group's coordinator to be ready.
        await self._letters.committed(partitions[0])
        admin = AIOKafkaAdminClient(**client_options(self._kafka))
        mend(admin)
        try:
            await admin.start()
            offsets = await admin.list_consumer_group_offsets(self._group)
        finally:
            await admin.close()
        return {partition: offsets.get(partition) for partition in partitions}

    async def _replay(self, partition: TopicPartition, progress: Progress, end: int) -> None:
        self._letters.assign([partition])
        position = progress.offset
        self._letters.seek(partition, position)
        while position < end:
            async with asyncio.timeout(STEP_SECONDS):
                letters, position = await _read_on(self._letters, partition, position)
                wanted = [
                    letter
                    for letter in letters
                    if letter.offset < end and self._wants(letter, progress)
                ]
                if self._dry_run:
                    self.counts.update(map(_reason, wanted))
                    continue
                await self._send(wanted)
                reached = progress.advance(self._reasons, min(position, end))
                await self._letters.commit({partition: reached})

    def _wants(self, letter: ConsumerRecord, progress: Progress) -> bool:
        reason = _reason(letter)
        chosen = not self._reasons or reason in self._reasons
        return chosen and not progress.covers(reason, letter.offset)

    async def _send(self, letters: list[ConsumerRecord]) -> None:
        originals = [
            (letter, found) for letter in letters if (found := await self._original(letter))
        ]
        refusals = await self._courier.deliver(original for _, original in originals)
        for (letter, _), refusal in zip(originals, refusals, strict=True):
            if refusal:
                self.failures.append(f"the broker says that {source_of(letter)} {refusal}")
            else:
                self.counts[_reason(letter)] += 1

    async def _original(self, letter: ConsumerRecord) -> tuple[Message, int | None] | None:
        """The record as it first came, and its partition if that is known."""
        source = _header(letter, SOURCE_HEADER)
        record, topic, partition = letter, self._names.input_topics[0], None
        if place := _SOURCE.fullmatch(source):
            origin, offset = TopicPartition(place[1], int(place[2])), int(place[3])
            if origin.topic in self._limits:
                topic, partition = origin
            if _header(letter, TRUNCATED_HEADER):
                record = await fetch_source(self._client, origin, offset)
                if record is None:
                    self.failures.append(f"{source} was cut down, and its original is gone")
                    return None
        # A compacted dead-letter topic needs a key, so a letter with none was given its source.
        key = None if record.key == source.encode() else record.key
        timestamp, headers = record.timestamp, original_headers(record.headers)
        if re.fullmatch(r"[0-9]{1,15}", first := _header(record, TIMESTAMP_HEADER)):
            timestamp = int(first)
            headers = [header for header in headers if header[0] != TIMESTAMP_HEADER]
        message = Message(topic, record.value, key, timestamp, headers)
        return self._limits[topic].stamped(message), partition


async def _read_on(
    consumer: AIOKafkaConsumer, partition: TopicPartition, start: int
) -> tuple[list[ConsumerRecord], int]:
    """Poll until the position moves, which it can do over removed records without giving any."""
    while True:
        polled = await consumer.getmany(timeout_ms=200, max_records=_STEP_RECORDS)
        if (position := await consumer.position(partition)) != start:
            return polled.get(partition, []), position


def _header(record: ConsumerRecord, name: str) -> str:
    value: bytes | None = dict(record.headers).get(name)
    return (value or b"").decode(errors="replace")


def _reason(letter: ConsumerRecord) -> str:
    reason = _header(letter, ERROR_HEADER)
    return reason if reason in DEAD_LETTER_REASONS else "unknown"
