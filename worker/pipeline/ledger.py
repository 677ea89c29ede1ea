"""The records in flight, in the order received, and the offsets that are safe to commit.

A batch is tagged, then handed to the producer, then acknowledged. Batches take the last two steps
strictly in order, so output keeps the input's order and the acknowledged offsets are a prefix.
"""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from aiokafka import TopicPartition

from ..kafka.positions import Position
from ..kafka.records import Record
from ..monitoring.metrics import Metrics
from ..pool.processes import Work
from .pace import Pace


@dataclass(eq=False)
class PolledBatch:
    """The records of one poll."""

    records: list[Record]
    work: Work
    # Where each partition resumes once this batch is acknowledged.
    resume_at: dict[TopicPartition, Position]
    received: float = field(default_factory=time.monotonic)
    sending_since: float = 0.0
    unacknowledged: int = 0
    restamped: int = 0


class Ledger:
    def __init__(self, metrics: Metrics) -> None:
        self.tagging: deque[PolledBatch] = deque()
        self.sending: deque[PolledBatch] = deque()
        self.acknowledged: dict[TopicPartition, Position] = {}
        self.records = 0
        self.bytes = 0
        self.untagged_bytes = 0
        self.pace = Pace()
        self._changed = asyncio.Event()
        metrics.in_flight_records.set_function(lambda: self.records)
        metrics.in_flight_bytes.set_function(lambda: self.bytes)

    async def until(self, condition: Callable[[], object]) -> None:
        while not condition():
            self._changed.clear()
            await self._changed.wait()

    def add(self, batch: PolledBatch) -> None:
        self.tagging.append(batch)
        self.untagged_bytes += batch.work.size
        self._count(batch, 1)

    def note_positions(self, positions: Mapping[TopicPartition, Position]) -> None:
        """Record that nothing is left to receive before these offsets.

        They lie past the last record where a transaction's marker or an aborted record follows it.
        """
        newest = self.tagging or self.sending
        (newest[-1].resume_at if newest else self.acknowledged).update(positions)

    def take_tagged(self) -> Iterator[PolledBatch]:
        """The batches whose turn to be sent has come."""
        while self.tagging and self.tagging[0].work.results is not None:
            batch = self.tagging.popleft()
            self.untagged_bytes -= batch.work.size
            self.pace.note(batch.work)
            self._changed.set()
            batch.sending_since, batch.unacknowledged = time.monotonic(), len(batch.records)
            self.sending.append(batch)
            yield batch

    def take_acknowledged(self) -> Iterator[PolledBatch]:
        """The batches that are finished, and whose offsets are safe from now on."""
        while self.sending and not self.sending[0].unacknowledged:
            batch = self.sending.popleft()
            self.acknowledged.update(batch.resume_at)
            self._count(batch, -1)
            yield batch

    def drop_unsent(self) -> None:
        """Give up what has not reached the producer. Its next owner will read it again."""
        while self.tagging:
            batch = self.tagging.pop()
            batch.work.wanted = False
            self.untagged_bytes -= batch.work.size
            self._count(batch, -1)

    def forget_offsets(self) -> None:
        """End an assignment. What the producer still holds takes room, but moves no offset."""
        self.acknowledged.clear()
        for batch in self.sending:
            batch.resume_at.clear()

    def _count(self, batch: PolledBatch, sign: int) -> None:
        self.records += sign * len(batch.records)
        self.bytes += sign * batch.work.size
        self._changed.set()
