"""Measures lag and watches for stalls. Left alone, aiokafka only looks idle in an outage."""

import asyncio

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka import errors as kafka_errors

from ..errors import WorkerError
from ..monitoring.health import Health, Trouble
from ..monitoring.metrics import Metrics
from .group import Group
from .ledger import Ledger

_PROBE_INTERVAL_SECONDS = 1.0
_PROBE_TIMEOUT_SECONDS = 5.0
_WATCH_INTERVAL_SECONDS = 0.5


async def watch(health: Health, ledger: Ledger) -> None:
    """Raise WorkerError after a long stall, so that a new process starts afresh."""
    while True:
        health.beat()
        if ledger.sending:
            health.lasts_since(Trouble.OUTPUT_STALLED, ledger.sending[0].sending_since)
        else:
            health.end(Trouble.OUTPUT_STALLED)
        if cause := health.why_give_up():
            raise WorkerError(f"giving up: {cause}")
        await asyncio.sleep(_WATCH_INTERVAL_SECONDS)


async def probe(
    consumer: AIOKafkaConsumer,
    topic: str,
    group: Group,
    ledger: Ledger,
    health: Health,
    metrics: Metrics,
) -> None:
    """Ask for the end offsets on a timer, since the consumer's own go stale while it is full."""
    before: dict[TopicPartition, int] = {}
    while True:
        await asyncio.sleep(_PROBE_INTERVAL_SECONDS)
        assignment = group.assignment
        health.begin(Trouble.NO_BROKER)
        try:
            async with asyncio.timeout(_PROBE_TIMEOUT_SECONDS):
                ends = await consumer.end_offsets(assignment or [TopicPartition(topic, 0)])
        except (TimeoutError, kafka_errors.KafkaError):
            continue
        health.end(Trouble.NO_BROKER)

        waiting = False
        for partition in assignment if assignment and assignment is group.assignment else ():
            position = ledger.acknowledged.get(partition)
            if position is not None:
                metrics.lag.labels(partition.partition).set(max(0, ends[partition] - position))
            waiting = waiting or position is None or position < ends[partition]
        if waiting and not ledger.records and ledger.acknowledged == before:
            health.begin(Trouble.INPUT_STALLED)
        else:
            health.end(Trouble.INPUT_STALLED)
        before = dict(ledger.acknowledged)
