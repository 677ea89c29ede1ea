"""Commits what the ledger has seen acknowledged: on a timer, and when an assignment ends."""

import asyncio
import logging
from collections.abc import Callable, Mapping, Sequence

from aiokafka import TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.structs import OffsetAndMetadata

from ..kafka.membership import Membership
from ..monitoring.health import Health, Trouble
from ..monitoring.metrics import Metrics
from ..settings import Settings
from .consumer import COMMIT_SECONDS
from .ledger import Ledger

log = logging.getLogger(__name__)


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
        self._committed: dict[TopicPartition, OffsetAndMetadata] = {}
        self._committing = asyncio.Lock()

    async def read(
        self, partitions: Sequence[TopicPartition]
    ) -> Mapping[TopicPartition, OffsetAndMetadata]:
        """The group's commits, for those of the partitions that have one."""
        return dict(await self._membership.fetch_committed_offsets(partitions))

    def begin(self, commits: Mapping[TopicPartition, OffsetAndMetadata]) -> None:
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
                await self._membership.commit(offsets)
                self._committed.update(offsets)

    def _note_failure(self, error: Exception) -> None:
        self._metrics.commit_failures.inc()
        log.warning("a commit failed: %s", type(error).__name__)
