"""The records in flight, in the order received, and the offsets that are safe to commit.

A batch is tagged, then handed to the producer, then acknowledged. Batches take the last two steps
strictly in order, so output keeps the input's order and the acknowledged offsets are a prefix.
"""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from aiokafka import ConsumerRecord, TopicPartition

from ..monitoring.metrics import Metrics
from ..pool.processes import Work


@dataclass(eq=False)
class PolledBatch:
    """The records of one poll."""

    records: list[ConsumerRecord]
    work: Work
    # Where each partition resumes once this batch is acknowledged.
    resume_at: dict[TopicPartition, int] = field(default_factory=dict)
    received: float = field(default_factory=time.monotonic)
    sending_since: float = 0.0


class Ledger:
    """Tasks wait on `changed`, through `until`, for the state that lets them go on."""

    def __init__(self, metrics: Metrics) -> None:
        self.tagging: deque[PolledBatch] = deque()
        self.sending: deque[PolledBatch] = deque()
        self.acknowledged: dict[TopicPartition, int] = {}
        self.records = 0
        self.bytes = 0
        self.changed = asyncio.Event()
        metrics.in_flight_records.set_function(lambda: self.records)
        metrics.in_flight_bytes.set_function(lambda: self.bytes)

    async def until(self, condition: Callable[[], object]) -> None:
        while not condition():
            self.changed.clear()
            await self.changed.wait()

    def add(self, batch: PolledBatch) -> None:
        for record in batch.records:
            partition = TopicPartition(record.topic, record.partition)
            self.acknowledged.setdefault(partition, record.offset)
            batch.resume_at[partition] = record.offset + 1
        self.tagging.append(batch)
        self._count(batch, 1)

    def note_positions(self, positions: Mapping[TopicPartition, int]) -> None:
        """Record that nothing is left to receive before these offsets.

        They lie past the last record where a transaction's marker or an aborted record follows it.
        """
        for partition, position in positions.items():
            self.acknowledged.setdefault(partition, position)
        newest = self.tagging or self.sending
        (newest[-1].resume_at if newest else self.acknowledged).update(positions)

    async def next_to_send(self) -> PolledBatch:
        await self.until(lambda: self.tagging and self.tagging[0].work.results is not None)
        batch = self.tagging.popleft()
        batch.sending_since = time.monotonic()
        self.sending.append(batch)
        return batch

    def acknowledge_oldest(self) -> None:
        batch = self.sending.popleft()
        self.acknowledged.update(batch.resume_at)
        self._count(batch, -1)

    def drop_unsent(self) -> None:
        """Give up what has not reached the producer. Its next owner will read it again."""
        while self.tagging:
            batch = self.tagging.pop()
            batch.work.wanted = False
            self._count(batch, -1)

    def forget_offsets(self) -> None:
        """End an assignment. What the producer still holds takes room, but moves no offset."""
        self.acknowledged.clear()
        for batch in self.sending:
            batch.resume_at.clear()

    def _count(self, batch: PolledBatch, sign: int) -> None:
        self.records += sign * len(batch.records)
        self.bytes += sign * batch.work.size
        self.changed.set()
