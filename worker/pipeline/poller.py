"""Takes records from Kafka as fast as there is room for them, and gives them to the pool."""

import asyncio
import time

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka import errors as kafka_errors
from asyncio_throttle.throttler import Throttler

from ..errors import WorkerError
from ..kafka.messages import envelope_size
from ..pool.processes import Pool, Work
from ..pool.protocol import Job
from ..settings import Settings
from .consumer import refusal
from .group import Group
from .ledger import Ledger, PolledBatch

_BATCH_RECORDS = 64
_BATCH_BYTES = 512 * 1024
_WAIT_SECONDS = 0.5


class Poller:
    """Each poll is one batch, of whatever has arrived: nothing waits for a batch to fill."""

    def __init__(
        self,
        consumer: AIOKafkaConsumer,
        settings: Settings,
        group: Group,
        ledger: Ledger,
        pool: Pool,
        max_output_bytes: int,
    ) -> None:
        self._consumer = consumer
        self._settings = settings
        self._group = group
        self._ledger = ledger
        self._pool = pool
        self._max_output_bytes = max_output_bytes
        rate = settings.max_articles_per_second
        self._throttler = Throttler(rate) if rate else None
        # Several batches must fit in flight, or the stages would take turns.
        most = min(_BATCH_RECORDS, settings.max_in_flight // 4, rate or _BATCH_RECORDS)
        self._most_records = max(1, most)
        self._most_bytes = min(_BATCH_BYTES, settings.max_in_flight_bytes // 4)
        self._batch_records = 1

    async def run(self) -> None:
        next_note = 0.0
        try:
            while True:
                if await self._wait_for_room():
                    await self._poll()
                else:
                    await self._stay_in_group()
                if time.monotonic() >= next_note:
                    next_note = time.monotonic() + _WAIT_SECONDS
                    await self._note_positions()
        except kafka_errors.KafkaError as error:
            # A poll that fails may have moved past records that it did not return.
            raise refusal(error, self._settings) from None
        except UnicodeDecodeError:
            raise WorkerError(
                f"a record in {self._settings.topics.input_topic} has a header name that is not "
                "UTF-8, so it cannot be read: move the group's offset past it"
            ) from None

    def _has_room(self) -> bool:
        return (
            self._ledger.records + self._batch_records <= self._settings.max_in_flight
            and self._ledger.bytes < self._settings.max_in_flight_bytes
        )

    async def _wait_for_room(self) -> bool:
        if self._has_room():
            return True
        try:
            async with asyncio.timeout(_WAIT_SECONDS):
                await self._ledger.until(self._has_room)
        except TimeoutError:
            return False
        return True

    async def _stay_in_group(self) -> None:
        """Poll for a partition that does not exist.

        That counts as a poll and raises the group's errors. Unlike a pause, it outlasts a
        rebalance and keeps what was fetched; and a partition with unread data is not fetched again.
        """
        await self._consumer.getmany(TopicPartition(self._settings.topics.input_topic, -1))

    async def _poll(self) -> None:
        polled = await self._consumer.getmany(
            timeout_ms=_WAIT_SECONDS * 1000, max_records=self._batch_records
        )
        records = [record for partition in polled.values() for record in partition]
        assignment = self._group.assignment
        if self._throttler:
            for _ in records:
                await self._throttler.acquire()  # type: ignore[no-untyped-call]
        if records and assignment is not None and assignment is self._group.assignment:
            self._admit(records)
        # A poll of buffered records never yields, and the first batch should not wait for the rest.
        await asyncio.sleep(0)

    def _admit(self, records: list[ConsumerRecord]) -> None:
        jobs, size = [], 0
        for record in records:
            envelope = envelope_size(record.key, record.headers)
            size += envelope + len(record.value or b"")
            room = self._max_output_bytes - envelope
            jobs.append(
                Job(record.value, record.key, record.topic, record.partition, record.offset, room)
            )
        batch = PolledBatch(records, Work(jobs, size, self._ledger.changed.set))
        self._ledger.add(batch)
        self._pool.submit(batch.work)
        fitting = self._most_bytes * len(records) // size
        self._batch_records = max(1, min(self._most_records, fitting))

    async def _note_positions(self) -> None:
        assignment = self._group.assignment
        positions = {}
        for partition in assignment or ():
            # Before its first fetch a partition has no position, and asking would wait for one.
            if self._consumer.highwater(partition) is not None:
                positions[partition] = await self._consumer.position(partition)
                if assignment is not self._group.assignment:
                    return
        self._ledger.note_positions(positions)
