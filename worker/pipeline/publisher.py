"""Sends tagged batches to Kafka in order, and tells the ledger when each is acknowledged."""

from dataclasses import dataclass

from aiokafka import TopicPartition

from ..errors import WorkerError
from ..kafka.messages import Message, source_of
from ..kafka.producer import Producer, Refusal
from ..pool.protocol import Refused
from ..settings import Settings
from .accounts import Accounts
from .explanations import how_to_skip
from .ledger import Ledger, PolledBatch
from .output import Destinations


class Publisher:
    def __init__(
        self,
        producer: Producer,
        settings: Settings,
        destinations: Destinations,
        ledger: Ledger,
        accounts: Accounts,
    ) -> None:
        self._producer = producer
        self._settings = settings
        self._destinations = destinations
        self._ledger = ledger
        self._accounts = accounts

    def publish(self) -> None:
        """Send each tagged batch that no earlier one holds back."""
        add, destinations = self._producer.add, self._destinations
        for batch in self._ledger.take_tagged():
            pairs = zip(batch.records, batch.work.results or (), strict=True)
            for index, (record, result) in enumerate(pairs):
                if isinstance(result, Refused):
                    add(_Parcel(destinations.dead_letter(record, result), self, batch, index))
                else:
                    value, key, key_hash = result
                    message = destinations.output(record, value, key)
                    add(_Parcel(message, self, batch, index), key_hash)
        self._producer.flush()

    def acknowledge(self) -> None:
        for batch in self._ledger.take_acknowledged():
            self._accounts.count(batch)

    def mend(self, parcel: "_Parcel", refusal: Refusal) -> None:
        record, work = parcel.batch.records[parcel.index], parcel.batch.work
        mended = self._destinations.mended(record, parcel.message, refusal)
        if mended is None:
            partition = TopicPartition(record.topic, record.partition)
            raise WorkerError(
                f"the broker says that the result of {source_of(record)} {refusal}, in every "
                f"form: check the clock, and the settings of {parcel.message.topic}. Skipping the "
                "record also skips those of its partition that the group has not committed. "
                + how_to_skip(self._settings, partition, record.offset + 1)
            )
        if isinstance(mended, Refused):
            assert work.results is not None
            work.results[parcel.index] = mended
            mended = self._destinations.dead_letter(record, mended)
        elif refusal is Refusal.TOO_LARGE and mended.topic == self._destinations.output_topic:
            work.tallies[0].texts_dropped += 1
        parcel.message = mended


@dataclass(slots=True)
class _Parcel:
    message: Message
    publisher: Publisher
    batch: PolledBatch
    index: int
    number: int = 0

    def delivered(self) -> None:
        batch = self.batch
        batch.restamped += self.message.timestamp_ms is None
        batch.unacknowledged -= 1
        if not batch.unacknowledged:
            self.publisher.acknowledge()

    def refused(self, refusal: Refusal) -> bool:
        self.publisher.mend(self, refusal)
        return True
