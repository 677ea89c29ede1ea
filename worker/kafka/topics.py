"""Checks that topics exist and may be used, and learns what records they take."""

import asyncio
import contextlib
import logging
import math
import time
from collections.abc import Sequence

from aiokafka import errors as kafka_errors
from aiokafka.protocol.admin import DescribeConfigsRequest

from ..errors import WorkerError
from .cluster import Cluster, open_cluster
from .connection import protocol_hint
from .limits import KAFKA_DEFAULT_MAX_BYTES, TopicLimits
from .requests import metadata_request
from .settings import KafkaSettings

log = logging.getLogger(__name__)

# A broker that creates topics on demand first answers that they are unknown.
_CREATION_SECONDS = 3.0
_PATIENCE_SECONDS = 4.0
_REFRESH_SECONDS = 60.0
_TOPIC = 2


async def check_topics(
    kafka: KafkaSettings,
    topics: Sequence[str],
    assumed_max_bytes: int = 0,
    only_read: Sequence[str] = (),
) -> dict[str, TopicLimits]:
    """Each topic's limits. Raises WorkerError for a topic that is missing or denied.

    Where a topic's configuration may not be read, its limit is `assumed_max_bytes`, or else
    Kafka's default. The topics that are `only_read` are checked, but have no limits.
    """
    assumed = TopicLimits(max_bytes=assumed_max_bytes or KAFKA_DEFAULT_MAX_BYTES)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        late = time.monotonic() > deadline
        try:
            async with open_cluster(kafka, [*only_read, *topics]) as cluster:
                await _wait_for_topics(cluster, [*only_read, *topics])
                await _check_advertised(cluster)
                limits = await _read_limits(cluster, topics)
            break
        except kafka_errors.KafkaError as error:
            if late:
                raise _explain(error, kafka) from None
            await asyncio.sleep(0.2)
    for topic in sorted({*topics} - limits.keys()):
        log.info("the configuration of %s cannot be read, so its limits are assumed", topic)
    return dict.fromkeys(topics, assumed) | limits


class _NotAsAdvertisedError(kafka_errors.KafkaError):  # type: ignore[misc]
    pass


async def _check_advertised(cluster: Cluster) -> None:
    try:
        await cluster.ask_any(metadata_request((), create=False))
    except kafka_errors.KafkaError as error:
        raise _NotAsAdvertisedError from error


def _explain(error: kafka_errors.KafkaError, kafka: KafkaSettings) -> WorkerError:
    if isinstance(error, _NotAsAdvertisedError):
        return WorkerError(
            "Kafka answers, but not at the address that it advertises: check the brokers' "
            "advertised.listeners"
        )
    return WorkerError(f"cannot read Kafka's topics ({error}); {protocol_hint(kafka)}")


async def keep_limits_current(cluster: Cluster, limits: dict[str, TopicLimits]) -> None:
    """A retention that is shortened would otherwise delete results in silence."""
    while True:
        await asyncio.sleep(_REFRESH_SECONDS)
        with contextlib.suppress(kafka_errors.KafkaError):
            limits |= await _read_limits(cluster, list(limits))


async def _wait_for_topics(cluster: Cluster, topics: Sequence[str]) -> None:
    deadline = time.monotonic() + _CREATION_SECONDS
    while missing := [topic for topic in topics if topic not in cluster.layout.topics]:
        for topic in missing:
            if topic in cluster.layout.denied:
                raise WorkerError(f"not authorized to use the topic {topic}: check its ACLs")
        if time.monotonic() > deadline:
            names = ", ".join(sorted(missing))
            raise WorkerError(f"no such topic: {names}. Create it, or name another")
        await asyncio.sleep(0.5)
        await cluster.follow(topics)


async def _read_limits(cluster: Cluster, topics: Sequence[str]) -> dict[str, TopicLimits]:
    """Those of the topics whose configuration may be read."""
    request = DescribeConfigsRequest([(_TOPIC, topic, None) for topic in topics])
    try:
        response = await cluster.ask_any(request)
    except kafka_errors.IncompatibleBrokerVersion:
        # Some services that speak Kafka's protocol have no such request.
        return {}
    limits = {}
    for code, _, _, topic, entries in response.resources:
        # To assume limits because of a passing fault would change results.
        if code and kafka_errors.for_code(code).retriable:
            raise kafka_errors.for_code(code)(topic)
        config = {name: value for name, value, *_ in entries if value}
        if not code and "max.message.bytes" in config:
            limits[topic] = _limits_of(config)
    return limits


def _limits_of(config: dict[str, str]) -> TopicLimits:
    def span(name: str) -> float:
        before_kafka_3_6 = "message.timestamp.difference.max.ms"
        return min(float(config.get(each, math.inf)) for each in (name, before_kafka_3_6))

    policy = config.get("cleanup.policy", "delete")
    retention = float(config.get("retention.ms", TopicLimits.retention_ms))
    return TopicLimits(
        max_bytes=int(config["max.message.bytes"]),
        needs_key="compact" in policy,
        max_age_ms=span("message.timestamp.before.max.ms"),
        max_lead_ms=span("message.timestamp.after.max.ms"),
        retention_ms=retention if "delete" in policy and retention >= 0 else math.inf,
        sets_timestamps=config.get("message.timestamp.type") == "LogAppendTime",
    )
