"""Membership of the consumer group: the one place that orders draining and committing."""

import asyncio
import contextlib
import logging
from collections.abc import Collection

from aiokafka import AIOKafkaConsumer, ConsumerRebalanceListener, TopicPartition
from aiokafka import errors as kafka_errors

from ..errors import WorkerError
from ..kafka.connection import client_options
from ..kafka.workarounds import mend
from ..monitoring.health import Health, Trouble
from ..monitoring.metrics import Metrics
from ..settings import Settings
from .ledger import Ledger

log = logging.getLogger(__name__)

COMMIT_SECONDS = 5


def new_consumer(settings: Settings) -> AIOKafkaConsumer:
    # A rebalance must outlast a drain and its commit, and a request must outlast a rebalance.
    rebalance_ms = int((settings.drain_timeout_seconds + 2 * COMMIT_SECONDS) * 1000)
    session_ms = int(settings.session_timeout_seconds * 1000)
    consumer = AIOKafkaConsumer(
        **client_options(settings.kafka) | {"request_timeout_ms": rebalance_ms + 5000},
        group_id=settings.topics.group_id,
        enable_auto_commit=False,
        auto_offset_reset="earliest",
        isolation_level="read_committed",
        session_timeout_ms=session_ms,
        heartbeat_interval_ms=min(1000, session_ms // 4),
        rebalance_timeout_ms=rebalance_ms,
        # A busy partition's next fetch queues behind the wait for the idle ones.
        fetch_max_wait_ms=100,
        fetch_max_bytes=8 << 20,
        # New partitions are noticed at this interval.
        metadata_max_age_ms=30_000,
    )
    mend(consumer)
    return consumer


def refusal(error: kafka_errors.KafkaError, settings: Settings) -> WorkerError:
    """Say why the consumer cannot go on."""
    topics = settings.topics
    if isinstance(error, kafka_errors.GroupAuthorizationFailedError):
        return WorkerError(f"not authorized to use the group {topics.group_id}: check its ACLs")
    if isinstance(error, kafka_errors.TopicAuthorizationFailedError):
        return WorkerError(f"not authorized to read the topic {topics.input_topic}: check its ACLs")
    if isinstance(error, kafka_errors.InvalidSessionTimeoutError):
        return WorkerError("SPEEDREAD_SESSION_TIMEOUT_SECONDS is outside the brokers' range")
    if isinstance(error, kafka_errors.InconsistentGroupProtocolError):
        return WorkerError(f"another application uses the group {topics.group_id}")
    return WorkerError(f"cannot read the topic {topics.input_topic}: {error}")


class Group(ConsumerRebalanceListener):  # type: ignore[misc]
    """Commits what the ledger has seen acknowledged: on a timer, and before partitions go."""

    def __init__(
        self,
        consumer: AIOKafkaConsumer,
        settings: Settings,
        ledger: Ledger,
        health: Health,
        metrics: Metrics,
    ) -> None:
        self._consumer = consumer
        self._settings = settings
        self._ledger = ledger
        self._health = health
        self._metrics = metrics
        self._committed: dict[TopicPartition, int] = {}
        self._committing = asyncio.Lock()
        # Each assignment is a new object, so one that went and came back is told apart by `is`.
        self.assignment: list[TopicPartition] | None = None
        health.begin(Trouble.OUTSIDE_GROUP)

    async def on_partitions_revoked(self, revoked: Collection[TopicPartition]) -> None:
        self._health.begin(Trouble.OUTSIDE_GROUP)
        await self.release()

    async def on_partitions_assigned(self, assigned: Collection[TopicPartition]) -> None:
        self.assignment = sorted(assigned)
        self._metrics.rebalances.inc()
        self._metrics.assigned_partitions.set(len(assigned))
        self._health.end(Trouble.OUTSIDE_GROUP)
        self._health.serving = True
        log.info("assigned", extra={"partitions": [each.partition for each in self.assignment]})

    async def release(self) -> bool:
        """Hand the partitions back. True if their next owner will repeat nothing.

        It waits only for what the producer already has, so a busy or hung pool delays no one.
        """
        self.assignment = None
        self._metrics.assigned_partitions.set(0)
        self._metrics.lag.clear()
        self._ledger.drop_unsent()
        drained_by = asyncio.get_running_loop().time() + self._settings.drain_timeout_seconds
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout_at(drained_by):
                await self._ledger.until(lambda: not self._ledger.sending)
        clean = not self._ledger.sending
        try:
            async with asyncio.timeout_at(drained_by + COMMIT_SECONDS):
                await self._commit()
        except (TimeoutError, kafka_errors.KafkaError) as error:
            self._note_failure(error)
            clean = False
        self._ledger.forget_offsets()
        # A commit still being retried must not outlive its assignment.
        async with self._committing:
            self._committed.clear()
        self._health.end(Trouble.COMMITS_FAIL)
        if not clean:
            log.warning("some records were published but not committed, and will be repeated")
        return clean

    async def commit_regularly(self) -> None:
        while True:
            await asyncio.sleep(self._settings.commit_interval_seconds)
            if self.assignment is None:
                continue
            try:
                async with asyncio.timeout(COMMIT_SECONDS):
                    await self._commit()
            except (
                kafka_errors.GroupAuthorizationFailedError,
                kafka_errors.TopicAuthorizationFailedError,
            ) as error:
                raise refusal(error, self._settings) from None
            except (TimeoutError, kafka_errors.KafkaError) as error:
                self._note_failure(error)
                self._health.begin(Trouble.COMMITS_FAIL)
            else:
                self._health.end(Trouble.COMMITS_FAIL)

    async def _commit(self) -> None:
        async with self._committing:
            offsets = {
                partition: offset
                for partition, offset in self._ledger.acknowledged.items()
                if offset != self._committed.get(partition, 0)
            }
            if offsets:
                await self._consumer.commit(offsets)
                self._committed.update(offsets)

    def _note_failure(self, error: Exception) -> None:
        self._metrics.commit_failures.inc()
        log.warning("a commit failed: %s", type(error).__name__)
