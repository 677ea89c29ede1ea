"""Joins the pipeline's parts, runs them until a stop, and ends them in order."""

import asyncio
import contextlib
import gc
import logging
from collections.abc import AsyncIterator
from dataclasses import dataclass

from aiokafka import AIOKafkaClient, TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.structs import OffsetAndMetadata

from ..errors import WorkerError
from ..kafka.clients import open_client
from ..kafka.fetcher import Fetcher
from ..kafka.membership import Membership
from ..kafka.producer import Producer
from ..kafka.topics import keep_limits_current
from ..monitoring.health import Health
from ..monitoring.metrics import Metrics
from ..pool.processes import Pool
from ..settings import Settings
from .accounts import Accounts
from .commits import Committer
from .consumer import rebalance_seconds, refusal
from .group import Group
from .ledger import Ledger
from .output import Destinations
from .poller import Poller
from .publisher import Publisher
from .watchdog import note_stalls, probe

log = logging.getLogger(__name__)

_LEAVE_SECONDS = 3
# A request to join must outlast the rebalance that it waits for.
_JOIN_MARGIN_SECONDS = 5


@dataclass
class Pipeline:
    settings: Settings
    pool: Pool
    destinations: Destinations
    health: Health
    metrics: Metrics

    async def run(self, stop: asyncio.Event) -> None:
        settings = self.settings
        patience = rebalance_seconds(settings) + _JOIN_MARGIN_SECONDS
        try:
            async with (
                open_client(settings.kafka, patience) as reader,
                open_client(settings.kafka) as writer,
                self._membership(reader) as membership,
            ):
                await self._run(reader, writer, membership, stop)
        except* kafka_errors.KafkaError as failures:
            error: BaseException = failures
            while isinstance(error, BaseExceptionGroup):
                error = error.exceptions[0]
            raise refusal(error, settings) from None

    @contextlib.asynccontextmanager
    async def _membership(self, client: AIOKafkaClient) -> AsyncIterator[Membership]:
        settings = self.settings
        membership = Membership(
            client,
            settings.topics.group_id,
            session_ms=int(settings.session_timeout_seconds * 1000),
            rebalance_ms=int(rebalance_seconds(settings) * 1000),
        )
        try:
            yield membership
        finally:
            self.health.stopping = True
            with contextlib.suppress(TimeoutError, kafka_errors.KafkaError):
                async with asyncio.timeout(_LEAVE_SECONDS):
                    await membership.close()

    async def _run(
        self,
        reader: AIOKafkaClient,
        writer: AIOKafkaClient,
        membership: Membership,
        stop: asyncio.Event,
    ) -> None:
        settings, health, metrics = self.settings, self.health, self.metrics
        topics, limits = settings.topics.input_topics, self.destinations.limits
        ledger = Ledger(metrics)
        fetcher = Fetcher(
            reader,
            topics,
            _FetchListener(ledger, metrics),
            settings.kafka.client_rack,
            settings.linger_seconds,
        )
        producer = Producer(
            writer,
            limits,
            settings.compression,
            on_throttle=metrics.throttled["produce"].inc,
            on_restart=metrics.producer_restarts.inc,
        )
        committer = Committer(membership, settings, ledger, health, metrics)
        group = Group(committer, fetcher, settings, ledger, health, metrics)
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
                keep_limits_current(settings.kafka, limits),
                note_stalls(fetcher, producer, ledger, health),
                probe(reader, fetcher, group, ledger, health, metrics),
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

    def started(self, partition: TopicPartition, position: OffsetAndMetadata) -> None:
        self.ledger.acknowledged[partition] = position

    def removed_unread(self, topic: str, records: int) -> None:
        self.metrics.removed_unread[topic].inc(records)

    def reset(self, topic: str) -> None:
        self.metrics.input_resets[topic].inc()

    def throttled(self, seconds: float) -> None:
        self.metrics.throttled["fetch"].inc(seconds)
