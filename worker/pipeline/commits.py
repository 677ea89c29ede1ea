"""Commits what the ledger has seen acknowledged: on a timer, and when an assignment ends."""

import asyncio
import logging
from collections.abc import Callable

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka import errors as kafka_errors

from ..monitoring.health import Health, Trouble
from ..monitoring.metrics import Metrics
from ..settings import Settings
from .consumer import COMMIT_SECONDS, refusal
from .ledger import Ledger

log = logging.getLogger(__name__)


class Committer:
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

    async def run(self, is_assigned: Callable[[], bool]) -> None:
        while True:
            await asyncio.sleep(self._settings.commit_interval_seconds)
            if not is_assigned():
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

    async def finish(self, deadline: float) -> bool:
        """Make an assignment's last commit, and forget its offsets. True if the commit held."""
        committed = True
        try:
            async with asyncio.timeout_at(deadline):
                await self._commit()
        except (TimeoutError, kafka_errors.KafkaError) as error:
            self._note_failure(error)
            committed = False
        self._ledger.forget_offsets()
        # A commit still being retried must not outlive its assignment.
        async with self._committing:
            self._committed.clear()
        self._health.end(Trouble.COMMITS_FAIL)
        return committed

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
