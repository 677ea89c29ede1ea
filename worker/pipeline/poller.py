"""Takes records from the fetcher as fast as there is room for them, and gives them to the pool."""

import asyncio
from collections.abc import Callable, Iterator

from aiokafka import TopicPartition
from asyncio_throttle.throttler import Throttler

from ..errors import WorkerError
from ..kafka.fetcher import Fetched, Fetcher
from ..kafka.messages import envelope_size
from ..kafka.positions import Position
from ..kafka.records import DamagedBatchError, Record, read_records
from ..monitoring.resources import default_processes
from ..pool.processes import Pool, Work
from ..pool.protocol import Job
from ..registry.schema import with_schema_prefix
from ..settings import Settings
from .explanations import how_to_skip
from .group import Group
from .ledger import Ledger, PolledBatch
from .output import Destinations

_BATCH_RECORDS = 128
_BATCH_BYTES = 1 << 20
# However slow the tagging, a batch ends well within the record timeout, and little is thrown away
# when partitions move.
_BATCH_SECONDS = 0.25
_BATCHES_IN_TIMEOUT = 10
_BATCHES_FOR_EACH_PROCESS = 8

_Positions = dict[TopicPartition, Position]


class Poller:
    """Each poll is one batch, of whatever has arrived: nothing waits for a batch to fill."""

    def __init__(
        self,
        fetcher: Fetcher,
        settings: Settings,
        group: Group,
        ledger: Ledger,
        pool: Pool,
        destinations: Destinations,
        on_tagged: Callable[[], None],
    ) -> None:
        self._fetcher = fetcher
        self._settings = settings
        self._group = group
        self._ledger = ledger
        self._pool = pool
        self._destinations = destinations
        self._on_tagged = on_tagged
        rate = settings.max_articles_per_second
        self._throttler = Throttler(rate) if rate else None
        # Several batches must fit in flight, or the stages would take turns.
        most = min(_BATCH_RECORDS, settings.max_in_flight // 4, rate or _BATCH_RECORDS)
        self._most_records = max(1, most)
        self._most_bytes = max(1, min(_BATCH_BYTES, settings.max_in_flight_bytes // 4))
        self._seconds = min(_BATCH_SECONDS, settings.record_timeout_seconds / _BATCHES_IN_TIMEOUT)
        self._processes = settings.processes or default_processes()
        self._reading: tuple[Fetched, Iterator[Record]] | None = None

    async def run(self) -> None:
        assignment = None
        while True:
            await self._ledger.until(self._has_room)
            if not self._reading:
                await self._fetcher.until_fetched()
            if assignment is not self._group.assignment:
                assignment, self._reading = self._group.assignment, None
            records: list[Record] = []
            positions: _Positions = {}
            damage = None
            try:
                self._read(records, positions)
            except DamagedBatchError as error:
                damage = error
            if self._throttler:
                for _ in records:
                    await self._throttler.acquire()  # type: ignore[no-untyped-call]
            if assignment is self._group.assignment:
                self._admit(records, positions)
                if damage:
                    await self._stop_at(damage)
            # Reading never yields, and the first batch should not wait for the rest.
            await asyncio.sleep(0)

    def _has_room(self) -> bool:
        ledger, settings = self._ledger, self._settings
        timely = self._timely_bytes() * _BATCHES_FOR_EACH_PROCESS * self._processes
        return (
            ledger.records + self._most_records <= settings.max_in_flight
            and ledger.bytes < settings.max_in_flight_bytes
            # Each process must have work, even if single records take longer than all of that.
            and (ledger.untagged_bytes < timely or len(ledger.tagging) < 2 * self._processes)
        )

    def _timely_bytes(self) -> float:
        return self._ledger.pace.bytes_in(self._seconds)

    def _read(self, records: list[Record], positions: _Positions) -> None:
        """Add to the records, and to the positions that follow them, until there is a batch."""
        room = min(self._most_bytes, self._timely_bytes())
        while reading := self._reading or self._open_next():
            fetched, unread = self._reading = reading
            last = None
            try:
                for record in unread:
                    # A batch is fetched whole, even if the position is in its middle.
                    if record.offset >= fetched.start:
                        records.append(last := record)
                    room -= record.size
                    if room <= 0 or len(records) == self._most_records:
                        return
            finally:
                if last:
                    positions[fetched.partition] = fetched.end.back_at(last.offset + 1)
            positions[fetched.partition], self._reading = fetched.end, None

    def _open_next(self) -> tuple[Fetched, Iterator[Record]] | None:
        if not (fetched := self._fetcher.take()):
            return None
        # What is larger than all of these can be neither tagged nor written anywhere.
        sizes = (limits.max_bytes for limits in self._destinations.limits.values())
        most_bytes = max(self._settings.annotator.max_input_bytes, *sizes)
        return fetched, read_records(fetched.partition, fetched.data, fetched.aborted, most_bytes)

    def _admit(self, records: list[Record], positions: _Positions) -> None:
        if not records:
            self._ledger.note_positions(positions)
            return
        most = self._destinations.limits[self._destinations.output_topic].max_bytes
        jobs: list[Job] = []
        size = 0
        registry = self._settings.registry.schema_registry_url
        for topic, partition, offset, epoch, _, key, value, headers, _, cut in records:
            envelope = envelope_size(key, headers)
            size += envelope + len(value or b"")
            if registry and headers:
                value = with_schema_prefix(value, headers)
            jobs.append((value, key, topic, partition, offset, epoch, most - envelope, cut))
        batch = PolledBatch(records, Work(jobs, size, self._on_tagged), positions)
        self._ledger.add(batch)
        self._pool.submit(batch.work)

    async def _stop_at(self, damage: DamagedBatchError) -> None:
        """First commit all that came before it, so that the advice skips nothing else."""
        assignment, partition = self._group.assignment, damage.partition
        await self._ledger.until(lambda: not self._ledger.records)
        if assignment is not self._group.assignment:
            return
        problem = (
            f"the records of {partition.topic}:{partition.partition} from offset {damage.offset} "
            f"to {damage.next_offset - 1} are in a damaged batch ({damage.__cause__!r:.100})."
        )
        if await self._group.release():
            problem += " " + how_to_skip(self._settings, partition, damage.next_offset)
        raise WorkerError(problem)
