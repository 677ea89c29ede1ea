"""aiokafka's plain client, on which the fetcher, the group's member and the producer are built."""

import contextlib
from collections.abc import AsyncIterator

from aiokafka import AIOKafkaClient

from .connection import client_options
from .settings import KafkaSettings
from .workarounds import mend

_METADATA_AGE_MS = 30_000


@contextlib.asynccontextmanager
async def open_client(
    kafka: KafkaSettings, least_timeout_seconds: float = 0
) -> AsyncIterator[AIOKafkaClient]:
    timeout = max(kafka.request_timeout_seconds, least_timeout_seconds)
    options = client_options(kafka) | {"request_timeout_ms": int(timeout * 1000)}
    client = AIOKafkaClient(**options, metadata_max_age_ms=_METADATA_AGE_MS)
    mend(client)
    try:
        await client.bootstrap()
        yield client
    finally:
        await client.close()
