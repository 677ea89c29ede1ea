"""Starts the worker's parts in order, runs them, and stops them in order.

input topic -> poller -> pool -> publisher -> output topic, or dead-letter topic
                 |                  |
                 +----> ledger <----+ acknowledged -> commits
"""

import asyncio
import contextlib
import logging
from collections.abc import Coroutine
from typing import Any

from aiokafka import errors as kafka_errors

from .errors import WorkerError
from .kafka.connection import connect
from .kafka.topics import check_topics
from .monitoring.health import Health
from .monitoring.metrics import Metrics
from .monitoring.resources import default_processes
from .pipeline.commits import Committer
from .pipeline.consumer import new_consumer, refusal
from .pipeline.group import Group
from .pipeline.ledger import Ledger
from .pipeline.output import Destination, Destinations
from .pipeline.poller import Poller
from .pipeline.publisher import Publisher
from .pipeline.watchdog import probe, watch
from .pool.processes import Pool
from .settings import Settings

log = logging.getLogger(__name__)

_LEAVE_SECONDS = 3


class Service:
    def __init__(self, settings: Settings, health: Health, metrics: Metrics) -> None:
        self._settings = settings
        self._health = health
        self._metrics = metrics
        self._ledger = Ledger(metrics)
        self._pool = Pool(
            settings.annotator,
            settings.processes or default_processes(),
            settings.record_timeout_seconds,
            metrics,
        )
        self._stop = asyncio.Event()

    def stop(self) -> None:
        self._health.stopping = True
        self._stop.set()

    async def run(self) -> None:
        """Return after a clean stop. Any other end raises, mostly WorkerError in a group."""
        try:
            async with asyncio.TaskGroup() as tasks:
                watchdog = tasks.create_task(watch(self._health, self._ledger))
                starting = tasks.create_task(self._start())
                stopping = tasks.create_task(self._stop.wait())
                await asyncio.wait([starting, stopping], return_when=asyncio.FIRST_COMPLETED)
                if stopping.done():
                    starting.cancel()
                else:
                    await self._consume(await starting)
                watchdog.cancel()
        finally:
            await self._pool.close()

    async def _start(self) -> Destinations:
        """Warm the pool and check Kafka before joining, since the whole group waits on a join."""
        settings, names = self._settings, self._settings.topics
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._pool.start())
            await connect(settings.kafka, patience=settings.stall_timeout_seconds)
            limits = await check_topics(
                settings.kafka,
                [names.input_topic, names.output_topic, names.dead_letter_topic],
                settings.annotator.max_output_bytes,
            )
        return Destinations(
            Destination(names.output_topic, limits[names.output_topic]),
            Destination(names.dead_letter_topic, limits[names.dead_letter_topic]),
        )

    async def _consume(self, destinations: Destinations) -> None:
        settings, ledger, health, metrics = (
            self._settings,
            self._ledger,
            self._health,
            self._metrics,
        )
        topic = settings.topics.input_topic
        consumer = new_consumer(settings)
        committer = Committer(consumer, settings, ledger, health, metrics)
        group = Group(committer, settings, ledger, health, metrics)
        poller = Poller(
            consumer, settings, group, ledger, self._pool, destinations.output.limits.max_bytes
        )
        try:
            try:
                await consumer.start()
            except kafka_errors.KafkaError as error:
                raise refusal(error, settings) from None
            consumer.subscribe([topic], listener=group)
            async with asyncio.TaskGroup() as tasks:
                polling = tasks.create_task(poller.run())
                parts: list[Coroutine[Any, Any, None]] = [
                    self._pool.run(),
                    Publisher(settings, destinations, ledger, metrics).run(),
                    committer.run(lambda: group.assignment is not None),
                    probe(consumer, topic, group, ledger, health, metrics),
                ]
                running = [tasks.create_task(part) for part in parts]
                await self._stop.wait()
                log.info("stopping")
                polling.cancel()
                if not await group.release():
                    raise WorkerError("stopped before everything was acknowledged and committed")
                for task in running:
                    task.cancel()
        finally:
            health.stopping = True
            with contextlib.suppress(TimeoutError, kafka_errors.KafkaError):
                async with asyncio.timeout(_LEAVE_SECONDS):
                    await consumer.stop()
