"""Commits what the ledger has seen acknowledged: on a timer, and when an assignment ends."""

import asyncio
import logging
from collections.abc import Callable, Mapping, Sequence

from aiokafka import TopicPartition
from aiokafka import errors as kafka_errors

from ..kafka.membership import Membership
from ..kafka.positions import Position
from ..monitoring.health import Health, Trouble
from ..monitoring.metrics import Metrics
from ..settings import Settings
from .ledger import Ledger

log = logging.getLogger(__name__)

COMMIT_SECONDS = 5


def rebalance_seconds(settings: Settings) -> float:
    """A rebalance must outlast a drain and its commit."""
    return settings.drain_timeout_seconds + 2 * COMMIT_SECONDS


class Committer:
    def __init__(
        self,
        membership: Membership,
        settings: Settings,
        ledger: Ledger,
        health: Health,
        metrics: Metrics,
    ) -> None:
        self._membership = membership
        self._settings = settings
        self._ledger = ledger
        self._health = health
        self._metrics = metrics
        self._committed: dict[TopicPartition, Position] = {}
        self._committing = asyncio.Lock()

    async def read(self, partitions: Sequence[TopicPartition]) -> Mapping[TopicPartition, Position]:
        """The group's commits, for those of the partitions that have one."""
        commits = await self._membership.coordinator.committed(partitions)
        return {partition: Position.from_commit(*each) for partition, each in commits.items()}

    def begin(self, commits: Mapping[TopicPartition, Position]) -> None:
        self._committed = dict(commits)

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
            ):
                raise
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
                if offset != self._committed.get(partition)
            }
            if offsets:
                await self._membership.commit(
                    {each: at.as_commit() for each, at in offsets.items()}
                )
                self._committed.update(offsets)

    def _note_failure(self, error: Exception) -> None:
        self._metrics.commit_failures.inc()
        log.warning("a commit failed: %s", type(error).__name__)
