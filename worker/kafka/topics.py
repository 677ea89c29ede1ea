"""Checks that topics exist and may be used, and learns what records they take."""

import asyncio
import contextlib
import itertools
import logging
import math
import time
from collections.abc import AsyncIterator, Sequence

from aiokafka import errors as kafka_errors
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from ..errors import WorkerError
from .connection import client_options, protocol_hint
from .limits import KAFKA_DEFAULT_MAX_BYTES, TopicLimits
from .settings import KafkaSettings

log = logging.getLogger(__name__)

# A broker that creates topics on demand first answers that they are unknown.
_CREATION_SECONDS = 3.0
_PATIENCE_SECONDS = 4.0
_REFRESH_SECONDS = 60.0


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
    for attempt in itertools.count():
        try:
            async with _open_admin(kafka) as admin:
                await _wait_for_topics(admin, [*only_read, *topics])
                limits = await _read_limits(admin, topics)
            break
        except kafka_errors.KafkaError as error:
            # Each request goes to any broker, which may be the one that is down.
            if attempt and time.monotonic() > deadline:
                raise _explain(error, kafka) from None
            await asyncio.sleep(0.2)
    for topic in sorted({*topics} - limits.keys()):
        log.info("the configuration of %s cannot be read, so its limits are assumed", topic)
    return dict.fromkeys(topics, assumed) | limits


def _explain(error: kafka_errors.KafkaError, kafka: KafkaSettings) -> WorkerError:
    if isinstance(error, kafka_errors.NodeNotReadyError):
        return WorkerError(
            "Kafka answers, but not at the address that it advertises: check the brokers' "
            "advertised.listeners"
        )
    return WorkerError(f"cannot read Kafka's topics ({error}); {protocol_hint(kafka)}")


async def keep_limits_current(kafka: KafkaSettings, limits: dict[str, TopicLimits]) -> None:
    """A retention that is shortened would otherwise delete results in silence."""
    while True:
        await asyncio.sleep(_REFRESH_SECONDS)
        with contextlib.suppress(OSError, kafka_errors.KafkaError):
            async with _open_admin(kafka) as admin:
                limits |= await _read_limits(admin, list(limits))


@contextlib.asynccontextmanager
async def _open_admin(kafka: KafkaSettings) -> AsyncIterator[AIOKafkaAdminClient]:
    admin = AIOKafkaAdminClient(**client_options(kafka))
    try:
        await admin.start()
        yield admin
    finally:
        await admin.close()


async def _wait_for_topics(admin: AIOKafkaAdminClient, topics: Sequence[str]) -> None:
    deadline = time.monotonic() + _CREATION_SECONDS
    while True:
        described = await admin.describe_topics(list(topics))
        failed = {topic["topic"]: topic["error_code"] for topic in described if topic["error_code"]}
        if not failed:
            return
        for topic, code in failed.items():
            if code == kafka_errors.TopicAuthorizationFailedError.errno:
                raise WorkerError(f"not authorized to use the topic {topic}: check its ACLs")
        if time.monotonic() > deadline:
            names = ", ".join(sorted(failed))
            raise WorkerError(f"no such topic: {names}. Create it, or name another")
        await asyncio.sleep(0.5)


async def _read_limits(admin: AIOKafkaAdminClient, topics: Sequence[str]) -> dict[str, TopicLimits]:
    """Those of the topics whose configuration may be read."""
    wanted = [ConfigResource(ConfigResourceType.TOPIC, topic) for topic in topics]
    limits = {}
    try:
        responses = await admin.describe_configs(wanted)
    except kafka_errors.IncompatibleBrokerVersion:
        # Some services that speak Kafka's protocol have no such request.
        return {}
    for response in responses:
        for error_code, _, _, topic, entries in response.resources:
            config = {name: value for name, value, *_ in entries if value}
            if not error_code and "max.message.bytes" in config:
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
