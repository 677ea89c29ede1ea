"""Starts the tagging processes and checks Kafka, and then runs the pipeline until a stop."""

import asyncio
import contextlib
from collections.abc import Coroutine, Iterable
from typing import Any

from .kafka.connection import connect
from .kafka.topics import check_topics
from .monitoring.health import Health, Trouble
from .monitoring.metrics import Metrics
from .monitoring.resources import default_processes
from .pipeline.assembly import Pipeline
from .pipeline.output import Destinations
from .pipeline.watchdog import watch
from .pool.entity_list import EntityListKeeper
from .pool.memory import share_of_container
from .pool.processes import FindSchemas, Pool
from .pool.protocol import Setup
from .registry.client import Registry
from .registry.schema import Schema
from .settings import Settings


class Service:
    def __init__(self, settings: Settings, health: Health, metrics: Metrics) -> None:
        self._settings = settings
        self._health = health
        self._metrics = metrics
        self._stop = asyncio.Event()

    def stop(self) -> None:
        self._health.stopping = True
        self._stop.set()

    async def run(self) -> None:
        """Return after a clean stop. Any other end raises, mostly WorkerError in a group."""
        settings, health, metrics = self._settings, self._health, self._metrics
        size = settings.processes or default_processes()
        memory = settings.max_process_memory_bytes
        setup = Setup(
            settings.annotator, memory or share_of_container(size, settings.max_in_flight_bytes)
        )
        pool = Pool(size, settings.record_timeout_seconds, self._schema_finder(), metrics)
        keeper = EntityListKeeper(pool, setup, metrics) if settings.annotator.entities else None
        async with contextlib.AsyncExitStack() as stack:
            if keeper:
                stack.callback(keeper.close)
            stack.push_async_callback(pool.close)
            tasks = await stack.enter_async_context(asyncio.TaskGroup())
            running = [tasks.create_task(watch(health))]
            starting = tasks.create_task(
                self._start(keeper.start() if keeper else pool.start(setup))
            )
            stopping = tasks.create_task(self._stop.wait())
            await asyncio.wait([starting, stopping], return_when=asyncio.FIRST_COMPLETED)
            if stopping.done():
                starting.cancel()
            else:
                pipeline = Pipeline(settings, pool, await starting, health, metrics)
                running += [tasks.create_task(part.run()) for part in (pool, keeper) if part]
                await pipeline.run(self._stop)
            for task in running:
                task.cancel()

    async def _start(self, warming: Coroutine[Any, Any, None]) -> Destinations:
        """Warm the pool and check Kafka before joining, since the whole group waits on a join."""
        settings, names = self._settings, self._settings.topics
        written = [names.output_topic, names.dead_letter_topic]
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(warming)
            await connect(settings.kafka, patience=settings.stall_timeout_seconds)
            limits = await check_topics(
                settings.kafka, written, settings.annotator.max_output_bytes, names.input_topics
            )
        return Destinations(names.output_topic, names.dead_letter_topic, limits)

    def _schema_finder(self) -> FindSchemas | None:
        if not self._settings.registry.schema_registry_url:
            return None
        registry, waiting = Registry(self._settings.registry), 0

        async def find(values: Iterable[bytes | None]) -> dict[int, Schema]:
            nonlocal waiting
            waiting += 1
            self._health.begin(Trouble.NO_REGISTRY)
            try:
                return await registry.schemas_for(values)
            finally:
                waiting -= 1
                if not waiting:
                    self._health.end(Trouble.NO_REGISTRY)

        return find
