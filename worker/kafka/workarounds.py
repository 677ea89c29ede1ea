"""Mends two faults of aiokafka's client, through its private parts."""

import asyncio
import time
from typing import Any

from aiokafka import AIOKafkaClient, AIOKafkaConsumer
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import for_code
from aiokafka.protocol.commit import OffsetFetchRequest

_METADATA_GAP_SECONDS = 0.05


def mend(owner: AIOKafkaClient | AIOKafkaConsumer | AIOKafkaAdminClient) -> None:
    client = owner if isinstance(owner, AIOKafkaClient) else owner._client
    _pace_metadata_requests(client)
    _raise_offset_errors(client)


def _pace_metadata_requests(client: AIOKafkaClient) -> None:
    """While a partition has no leader, aiokafka asks for metadata in a tight loop."""
    update, earliest = client._metadata_update, 0.0

    async def paced(*arguments: Any) -> Any:
        nonlocal earliest
        await asyncio.sleep(earliest - time.monotonic())
        earliest = time.monotonic() + _METADATA_GAP_SECONDS
        return await update(*arguments)

    client._metadata_update = paced


def _raise_offset_errors(client: AIOKafkaClient) -> None:
    """aiokafka reads "I am not the coordinator" as "the group has committed nothing".

    A coordinator that moved at that moment would send the group back to the oldest record.
    Raised, the error makes the consumer find the coordinator and ask again.
    """
    send = client.send

    async def checked(node: int, request: object, **options: Any) -> Any:
        response = await send(node, request, **options)
        code = getattr(response, "error_code", None)
        if code and isinstance(request, OffsetFetchRequest):
            raise for_code(code)()
        return response

    client.send = checked
