"""One run over the dead-letter topic."""

import asyncio
import contextlib
import re
from collections import Counter
from collections.abc import Collection
from itertools import islice

from aiokafka import TopicPartition

from ..errors import DEAD_LETTER_REASONS, WorkerError
from ..kafka.cluster import open_cluster
from ..kafka.connection import connect
from ..kafka.delivery import open_courier
from ..kafka.leaders import EARLIEST, LATEST
from ..kafka.membership import Coordinator
from ..kafka.messages import (
    ERROR_HEADER,
    SOURCE_HEADER,
    TIMESTAMP_HEADER,
    TRUNCATED_HEADER,
    Message,
    original_headers,
    source_of,
)
from ..kafka.records import DamagedBatchError, Record
from ..kafka.topics import check_topics
from .progress import Progress
from .reading import fetch_source, offset_of, read_from
from .settings import ReplaySettings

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
                topic = names.dead_letter_topic
                cluster = await stack.enter_async_context(open_cluster(self._kafka, [topic]))
                self._cluster, self._coordinator = cluster, Coordinator(cluster, self._group)
                # A record may exceed its topic's limit until it is compressed, as it first was.
                self._courier = await stack.enter_async_context(
                    open_courier(self._kafka, self._limits, "gzip")
                )
                count = len(cluster.layout.topic(topic).leaders)
                partitions = [TopicPartition(topic, number) for number in range(count)]
                commits = await self._coordinator.committed(partitions)
                ends = {each: await offset_of(cluster, each, LATEST) for each in partitions}
            for partition, end in ends.items():
                try:
                    await self._replay(partition, Progress(commits.get(partition)), end)
                except DamagedBatchError as damage:
                    place = f"{topic}:{partition.partition}:{damage.offset}"
                    raise WorkerError(f"the letters at {place} are in a damaged batch") from None

    async def _replay(self, partition: TopicPartition, progress: Progress, end: int) -> None:
        position = progress.offset
        while position < end:
            async with asyncio.timeout(STEP_SECONDS):
                if not (found := await read_from(self._cluster, partition, position)):
                    position = await offset_of(self._cluster, partition, EARLIEST)
                    continue
            letters, following = found
            while position < following:
                step = list(islice(letters, _STEP_RECORDS))
                position = step[-1].offset + 1 if step else following
                wanted = [
                    each for each in step if each.offset < end and self._wants(each, progress)
                ]
                if self._dry_run:
                    self.counts.update(map(_reason, wanted))
                    continue
                async with asyncio.timeout(STEP_SECONDS):
                    await self._send(wanted)
                    reached = progress.advance(self._reasons, min(position, end))
                    await self._coordinator.commit({partition: reached})

    def _wants(self, letter: Record, progress: Progress) -> bool:
        reason = _reason(letter)
        chosen = not self._reasons or reason in self._reasons
        return chosen and not progress.covers(reason, letter.offset)

    async def _send(self, letters: list[Record]) -> None:
        originals = [
            (letter, found) for letter in letters if (found := await self._original(letter))
        ]
        refusals = await self._courier.deliver(original for _, original in originals)
        for (letter, _), refusal in zip(originals, refusals, strict=True):
            if refusal:
                self.failures.append(f"the broker says that {source_of(letter)} {refusal}")
            else:
                self.counts[_reason(letter)] += 1

    async def _original(self, letter: Record) -> tuple[Message, int | None] | None:
        """The record as it first came, and its partition if that is known."""
        source = _header(letter, SOURCE_HEADER)
        record, topic, partition = letter, self._names.input_topics[0], None
        if place := _SOURCE.fullmatch(source):
            origin, offset = TopicPartition(place[1], int(place[2])), int(place[3])
            if origin.topic in self._limits:
                topic, partition = origin
            if _header(letter, TRUNCATED_HEADER):
                if not (whole := await fetch_source(self._cluster, origin, offset)):
                    self.failures.append(f"{source} was cut down, and its original is gone")
                    return None
                record = whole
        # A compacted dead-letter topic needs a key, so a letter with none was given its source.
        key = None if record.key == source.encode() else record.key
        timestamp, headers = record.timestamp, original_headers(record.headers)
        if re.fullmatch(r"[0-9]{1,15}", first := _header(record, TIMESTAMP_HEADER)):
            timestamp = int(first)
            headers = [header for header in headers if header[0] != TIMESTAMP_HEADER]
        message = Message(topic, record.value, key, timestamp, headers)
        return self._limits[topic].stamped(message), partition


def _header(record: Record, name: str) -> str:
    value: bytes | None = dict(record.headers).get(name)
    return (value or b"").decode(errors="replace")


def _reason(letter: Record) -> str:
    reason = _header(letter, ERROR_HEADER)
    return reason if reason in DEAD_LETTER_REASONS else "unknown"
