"""Checks that topics exist and may be used, and learns what records they take."""

import asyncio
import logging
import math
import time
from collections.abc import Sequence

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


async def check_topics(
    kafka: KafkaSettings, topics: Sequence[str], assumed_max_bytes: int = 0
) -> dict[str, TopicLimits]:
    """Each topic's limits. Raises WorkerError for a topic that is missing or denied.

    Where a topic's configuration may not be read, its limit is `assumed_max_bytes`, or else
    Kafka's default.
    """
    assumed = TopicLimits(max_bytes=assumed_max_bytes or KAFKA_DEFAULT_MAX_BYTES)
    admin = AIOKafkaAdminClient(**client_options(kafka))
    try:
        await admin.start()
        await _wait_for_topics(admin, topics)
        return {topic: await _read_limits(admin, topic) or assumed for topic in topics}
    except kafka_errors.NodeNotReadyError:
        raise WorkerError(
            "Kafka answers, but not at the address that it advertises: check the brokers' "
            "advertised.listeners"
        ) from None
    except kafka_errors.KafkaError as error:
        raise WorkerError(f"cannot read Kafka's topics ({error}); {protocol_hint(kafka)}") from None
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


async def _read_limits(admin: AIOKafkaAdminClient, topic: str) -> TopicLimits | None:
    (response,) = await admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, topic)])
    ((error_code, *_, entries),) = response.resources
    config = {name: value for name, value, *_ in entries}
    if error_code or not config.get("max.message.bytes"):
        log.info("the configuration of %s cannot be read, so its limits are assumed", topic)
        return None

    def span(name: str) -> float:
        if config.get("message.timestamp.type") == "LogAppendTime":
            return math.inf
        before_kafka_3_6 = config.get("message.timestamp.difference.max.ms")
        return min(float(value or math.inf) for value in (config.get(name), before_kafka_3_6))

    return TopicLimits(
        max_bytes=int(config["max.message.bytes"]),
        needs_key="compact" in (config.get("cleanup.policy") or ""),
        max_age_ms=span("message.timestamp.before.max.ms"),
        max_lead_ms=span("message.timestamp.after.max.ms"),
    )
