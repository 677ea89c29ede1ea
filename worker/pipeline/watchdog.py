"""Measures lag and watches for stalls. Left alone, a client only looks idle in an outage."""

import asyncio
import contextlib
import math

from aiokafka import AIOKafkaClient
from aiokafka import errors as kafka_errors

from ..errors import WorkerError
from ..kafka.fetcher import Fetcher
from ..kafka.producer import Producer
from ..kafka.requests import LATEST, list_offsets
from ..monitoring.health import Health, Trouble
from ..monitoring.metrics import Metrics
from .group import Group
from .ledger import Ledger

_PROBE_INTERVAL_SECONDS = 1.0
_PROBE_TIMEOUT_SECONDS = 5.0
_WATCH_INTERVAL_SECONDS = 0.5


async def watch(health: Health) -> None:
    """Raise WorkerError after a long stall, so that a new process starts afresh."""
    while True:
        health.beat()
        if cause := health.why_give_up():
            raise WorkerError(f"giving up: {cause}")
        await asyncio.sleep(_WATCH_INTERVAL_SECONDS)


async def note_stalls(fetcher: Fetcher, producer: Producer, ledger: Ledger, health: Health) -> None:
    """A wait that a quota imposes is no stall."""
    while True:
        sent = ledger.sending[0].sending_since if ledger.sending else math.inf
        health.lasts_since(Trouble.OUTPUT_STALLED, max(sent, producer.throttled_until))
        health.lasts_since(Trouble.INPUT_STALLED, fetcher.unanswered_since)
        await asyncio.sleep(_WATCH_INTERVAL_SECONDS)


async def probe(
    client: AIOKafkaClient,
    fetcher: Fetcher,
    group: Group,
    ledger: Ledger,
    health: Health,
    metrics: Metrics,
) -> None:
    """Ask about the input on a timer, since a worker that is full fetches nothing."""
    while True:
        await asyncio.sleep(_PROBE_INTERVAL_SECONDS)
        health.begin(Trouble.NO_BROKER)
        with contextlib.suppress(TimeoutError, kafka_errors.KafkaError):
            async with asyncio.timeout(_PROBE_TIMEOUT_SECONDS):
                all_exist = await fetcher.check_topics()
                health.end(Trouble.NO_BROKER)
                (health.end if all_exist else health.begin)(Trouble.INPUT_MISSING)
                ends = await list_offsets(client, group.assignment or (), LATEST)
            for partition, end in ends.items():
                if group.assignment and (position := ledger.acknowledged.get(partition)):
                    metrics.set_lag(
                        partition.topic, partition.partition, max(0, end - position.offset)
                    )
        metrics.open_transaction_records.set(fetcher.behind_transactions)
