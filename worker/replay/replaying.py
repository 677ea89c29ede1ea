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
from ..kafka.connection import client_options, connect, new_producer
from ..kafka.limits import TopicLimits
from ..kafka.messages import (
    ERROR_HEADER,
    SOURCE_HEADER,
    TRUNCATED_HEADER,
    Message,
    original_headers,
    original_value,
)
from ..kafka.topics import check_topics
from ..kafka.workarounds import abandon, mend
from .progress import Progress
from .settings import ReplaySettings

STEP_SECONDS = 60
_STEP_RECORDS = 200
_SOURCE = re.compile(r"([\w.-]+):(\d+):(\d+)", re.ASCII)
# A record may exceed its topic's limit until it is compressed, as it was when it first came.
_BEFORE_COMPRESSION = TopicLimits(max_bytes=1 << 30)


class Replay:
    """One run. `reasons` narrows it to some error codes."""

    def __init__(self, settings: ReplaySettings, reasons: Collection[str], dry_run: bool) -> None:
        self._kafka, self._names = settings.kafka, settings.topics
        self._group = f"{settings.topics.group_id}.replay"
        self._reasons = reasons
        self._dry_run = dry_run
        self.counts: Counter[str] = Counter()
        self.gone: list[str] = []

    async def run(self) -> None:
        names = self._names
        await connect(self._kafka)
        limits = await check_topics(self._kafka, [names.input_topic, names.dead_letter_topic])
        self._limits = limits[names.input_topic]
        async with contextlib.AsyncExitStack() as stack:
            async with asyncio.timeout(STEP_SECONDS):
                self._letters = await self._consumer(stack, self._group)
                self._sources = await self._consumer(stack, None)
                self._producer = new_producer(
                    self._kafka, [self._limits, _BEFORE_COMPRESSION], "gzip"
                )
                stack.push_async_callback(abandon, self._producer)
                await self._producer.start()
                self._input_partitions = await self._producer.partitions_for(names.input_topic)
                starts = await self._committed()
                ends = await self._letters.end_offsets(list(starts))
            for partition, committed in starts.items():
                await self._replay(partition, Progress(committed), ends[partition])

    async def _consumer(
        self, stack: contextlib.AsyncExitStack, group: str | None
    ) -> AIOKafkaConsumer:
        consumer = AIOKafkaConsumer(
            **client_options(self._kafka),
            group_id=group,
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
        numbers = sorted(await self._producer.partitions_for(topic))
        partitions = [TopicPartition(topic, number) for number in numbers]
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
                letters, position = await _read_on(
                    self._letters, partition, position, _STEP_RECORDS
                )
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
        deliveries = []
        for letter in letters:
            if message := await self._original(letter):
                deliveries.append((letter, await self._producer.send(*message)))
        for letter, delivery in deliveries:
            await delivery
            self.counts[_reason(letter)] += 1

    async def _original(self, letter: ConsumerRecord) -> Message | None:
        source = _header(letter, SOURCE_HEADER)
        record, partition = letter, None
        if place := _SOURCE.fullmatch(source):
            topic, number, offset = place.groups()
            if topic == self._names.input_topic and int(number) in self._input_partitions:
                partition = int(number)
            if _header(letter, TRUNCATED_HEADER):
                record = await self._fetch(TopicPartition(topic, int(number)), int(offset))
                if record is None:
                    self.gone.append(source)
                    return None
        # A compacted dead-letter topic needs a key, so a letter with none was given its source.
        key = None if record.key == source.encode() else record.key
        timestamp = self._limits.timestamp(record.timestamp)
        headers = original_headers(record)
        return Message(
            self._names.input_topic, original_value(record), key, partition, timestamp, headers
        )

    async def _fetch(self, partition: TopicPartition, offset: int) -> ConsumerRecord | None:
        """The record that a cut-down letter points to, unless Kafka has since removed it."""
        self._sources.assign([partition])
        first = (await self._sources.beginning_offsets([partition]))[partition]
        if not first <= offset < (await self._sources.end_offsets([partition]))[partition]:
            return None
        self._sources.seek(partition, offset)
        records, _ = await _read_on(self._sources, partition, offset, 1)
        return records[0] if records and records[0].offset == offset else None


async def _read_on(
    consumer: AIOKafkaConsumer, partition: TopicPartition, start: int, most: int
) -> tuple[list[ConsumerRecord], int]:
    """Poll until the position moves, which it can do over removed records without giving any."""
    while True:
        polled = await consumer.getmany(timeout_ms=200, max_records=most)
        if (position := await consumer.position(partition)) != start:
            return polled.get(partition, []), position


def _header(record: ConsumerRecord, name: str) -> str:
    value: bytes | None = dict(record.headers).get(name)
    return (value or b"").decode(errors="replace")


def _reason(letter: ConsumerRecord) -> str:
    reason = _header(letter, ERROR_HEADER)
    return reason if reason in DEAD_LETTER_REASONS else "unknown"
