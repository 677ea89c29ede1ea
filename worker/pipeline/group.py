"""Membership of the consumer group: the one place that orders draining and committing."""

import asyncio
import contextlib
import logging
from collections.abc import Collection

from aiokafka import ConsumerRebalanceListener, TopicPartition

from ..kafka.cluster import Cluster
from ..kafka.fetcher import Fetcher
from ..monitoring.health import Health, Trouble
from ..monitoring.metrics import Metrics
from ..settings import Settings
from .commits import COMMIT_SECONDS, Committer
from .ledger import Ledger

log = logging.getLogger(__name__)


class Group(ConsumerRebalanceListener):  # type: ignore[misc]
    """Holds the assignment, and has what was acknowledged committed before partitions go."""

    def __init__(
        self,
        cluster: Cluster,
        committer: Committer,
        fetcher: Fetcher,
        settings: Settings,
        ledger: Ledger,
        health: Health,
        metrics: Metrics,
    ) -> None:
        self._cluster = cluster
        self._committer = committer
        self._fetcher = fetcher
        self._settings = settings
        self._ledger = ledger
        self._health = health
        self._metrics = metrics
        # Each assignment is a new object, so one that went and came back is told apart by `is`.
        self.assignment: list[TopicPartition] | None = None
        self._assigned = asyncio.Event()
        health.begin(Trouble.OUTSIDE_GROUP)

    async def on_partitions_revoked(self, revoked: Collection[TopicPartition]) -> None:
        self._health.begin(Trouble.OUTSIDE_GROUP)
        await self.release()

    async def on_partitions_assigned(self, assigned: Collection[TopicPartition]) -> None:
        self.assignment = sorted(assigned)
        self._assigned.set()
        self._metrics.rebalances.inc()
        self._metrics.assigned_partitions.set(len(assigned))
        names = [f"{topic}:{number}" for topic, number in self.assignment]
        numbers = [each.partition for each in self.assignment]
        several = len(self._settings.topics.input_topics) > 1
        log.info("assigned", extra={"partitions": names if several else numbers})

    async def run(self) -> None:
        """Start reading each assignment. No heartbeat goes out while its callback waits."""
        while True:
            await self._assigned.wait()
            self._assigned.clear()
            assignment = self.assignment
            commits = await self._committer.read(assignment or [])
            # No old offset may be tried on a topic that has been recreated meanwhile.
            await self._cluster.refresh()
            if assignment is not None and assignment is self.assignment:
                self._committer.begin(commits)
                self._fetcher.assign({each: commits.get(each) for each in assignment})
                self._health.end(Trouble.OUTSIDE_GROUP)
                self._health.serving = True

    async def release(self) -> bool:
        """Hand the partitions back. True if their next owner will repeat nothing.

        It waits only for what the producer already has, so a busy or hung pool delays no one.
        """
        self.assignment = None
        self._fetcher.assign({})
        self._metrics.assigned_partitions.set(0)
        self._metrics.lag.clear()
        self._ledger.drop_unsent()
        drained_by = asyncio.get_running_loop().time() + self._settings.drain_timeout_seconds
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout_at(drained_by):
                await self._ledger.until(lambda: not self._ledger.sending)
        drained = not self._ledger.sending
        clean = await self._committer.finish(drained_by + COMMIT_SECONDS) and drained
        if not clean:
            log.warning("some records were published but not committed, and will be repeated")
        return clean
