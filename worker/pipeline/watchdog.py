"""Measures lag and watches for stalls. Left alone, a client only looks idle in an outage."""

import asyncio
import math
from collections.abc import Sequence

from ..errors import WorkerError
from ..kafka.cluster import Cluster
from ..kafka.fetcher import Fetcher
from ..kafka.leaders import LATEST, list_offsets
from ..kafka.producer import Producer
from ..monitoring.health import Health, Trouble
from ..monitoring.metrics import Metrics
from .group import Group
from .ledger import Ledger

_PROBE_INTERVAL_SECONDS = 1.0
_PROBE_TIMEOUT_SECONDS = 2.0
_WATCH_INTERVAL_SECONDS = 0.5


async def watch(health: Health) -> None:
    """Raise WorkerError after a long stall, so that a new process starts afresh."""
    while True:
        health.beat()
        if cause := health.why_give_up():
            raise WorkerError(f"giving up: {cause}")
        await asyncio.sleep(_WATCH_INTERVAL_SECONDS)


async def note_stalls(
    cluster: Cluster,
    topics: Sequence[str],
    fetcher: Fetcher,
    producer: Producer,
    ledger: Ledger,
    health: Health,
) -> None:
    """A wait that a quota imposes is no stall."""
    while True:
        sent = ledger.sending[0].sending_since if ledger.sending else math.inf
        health.lasts_since(Trouble.OUTPUT_STALLED, max(sent, producer.throttled_until))
        health.lasts_since(Trouble.INPUT_STALLED, fetcher.unanswered_since)
        health.lasts_since(Trouble.NO_BROKER, cluster.unanswered_since)
        all_exist = all(topic in cluster.layout.topics for topic in topics)
        (health.end if all_exist else health.begin)(Trouble.INPUT_MISSING)
        await asyncio.sleep(_WATCH_INTERVAL_SECONDS)


async def measure_lag(
    cluster: Cluster, fetcher: Fetcher, group: Group, ledger: Ledger, metrics: Metrics
) -> None:
    """Ask about the input on a timer, since a worker that is full fetches nothing."""
    while True:
        await asyncio.sleep(_PROBE_INTERVAL_SECONDS)
        partitions = group.assignment or []
        ends = await list_offsets(cluster, partitions, LATEST, seconds=_PROBE_TIMEOUT_SECONDS)
        for partition, end in ends.items():
            if group.assignment and (position := ledger.acknowledged.get(partition)):
                metrics.set_lag(partition.topic, partition.partition, max(0, end - position.offset))
        metrics.open_transaction_records.set(fetcher.behind_transactions)
