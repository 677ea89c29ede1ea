"""Joins the pipeline's parts, runs them until a stop, and ends them in order."""

import asyncio
import contextlib
import gc
import logging
from collections.abc import AsyncIterator
from dataclasses import dataclass

from aiokafka import TopicPartition
from aiokafka import errors as kafka_errors

from ..errors import WorkerError
from ..kafka.cluster import Cluster, open_cluster
from ..kafka.fetcher import Fetcher
from ..kafka.membership import Membership
from ..kafka.positions import Position
from ..kafka.producer import Producer
from ..kafka.topics import keep_limits_current
from ..monitoring.health import Health
from ..monitoring.metrics import Metrics
from ..pool.processes import Pool
from ..settings import Settings
from .accounts import Accounts
from .commits import Committer, rebalance_seconds
from .explanations import refusal
from .group import Group
from .ledger import Ledger
from .output import Destinations
from .poller import Poller
from .publisher import Publisher
from .watchdog import measure_lag, note_stalls

log = logging.getLogger(__name__)

_LEAVE_SECONDS = 3


@dataclass
class Pipeline:
    settings: Settings
    pool: Pool
    destinations: Destinations
    health: Health
    metrics: Metrics

    async def run(self, stop: asyncio.Event) -> None:
        settings = self.settings
        topics = [*settings.topics.input_topics, *self.destinations.limits]
        try:
            async with (
                open_cluster(settings.kafka, topics) as cluster,
                self._membership(cluster) as membership,
            ):
                await self._run(cluster, membership, stop)
        except* kafka_errors.KafkaError as failures:
            error: BaseException = failures
            while isinstance(error, BaseExceptionGroup):
                error = error.exceptions[0]
            raise refusal(error, settings) from None

    @contextlib.asynccontextmanager
    async def _membership(self, cluster: Cluster) -> AsyncIterator[Membership]:
        settings = self.settings
        membership = Membership(
            cluster,
            settings.topics.group_id,
            settings.session_timeout_seconds,
            rebalance_seconds(settings),
        )
        try:
            yield membership
        finally:
            self.health.stopping = True
            with contextlib.suppress(TimeoutError, kafka_errors.KafkaError):
                async with asyncio.timeout(_LEAVE_SECONDS):
                    await membership.leave()

    async def _run(self, cluster: Cluster, membership: Membership, stop: asyncio.Event) -> None:
        settings, health, metrics = self.settings, self.health, self.metrics
        topics, limits = settings.topics.input_topics, self.destinations.limits
        ledger = Ledger(metrics)
        fetcher = Fetcher(
            cluster,
            _FetchListener(ledger, metrics),
            settings.kafka.client_rack,
            settings.linger_seconds,
        )
        producer = Producer(
            cluster,
            limits,
            settings.compression,
            on_throttle=metrics.throttled["produce"].inc,
            on_restart=metrics.producer_restarts.inc,
        )
        committer = Committer(membership, settings, ledger, health, metrics)
        group = Group(cluster, committer, fetcher, settings, ledger, health, metrics)
        accounts = Accounts(health, metrics)
        publisher = Publisher(producer, settings, self.destinations, ledger, accounts)
        poller = Poller(
            fetcher, settings, group, ledger, self.pool, self.destinations, publisher.publish
        )

        async def take_part() -> None:
            await producer.start()
            # A full collection would otherwise walk every module, while articles wait.
            gc.freeze()
            await membership.stay(topics, group)

        async with asyncio.TaskGroup() as tasks:
            polling = tasks.create_task(poller.run())
            parts = [
                take_part(),
                group.run(),
                fetcher.run(),
                producer.run(),
                committer.run(lambda: group.assignment is not None),
                keep_limits_current(cluster, limits),
                note_stalls(cluster, topics, fetcher, producer, ledger, health),
                measure_lag(cluster, fetcher, group, ledger, metrics),
            ]
            running = [tasks.create_task(part) for part in parts]
            await stop.wait()
            log.info("stopping")
            polling.cancel()
            if not await group.release():
                raise WorkerError("stopped before everything was acknowledged and committed")
            for task in running:
                task.cancel()


@dataclass
class _FetchListener:
    ledger: Ledger
    metrics: Metrics

    def started(self, partition: TopicPartition, position: Position) -> None:
        self.ledger.acknowledged[partition] = position

    def removed_unread(self, topic: str, records: int) -> None:
        self.metrics.removed_unread[topic].inc(records)

    def reset(self, topic: str) -> None:
        self.metrics.input_resets[topic].inc()

    def truncated(self, topic: str) -> None:
        self.metrics.input_truncations[topic].inc()

    def throttled(self, seconds: float) -> None:
        self.metrics.throttled["fetch"].inc(seconds)
