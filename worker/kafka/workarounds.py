"""Every use of aiokafka's private parts, for the sake of which its version is pinned."""

import asyncio
import time
from typing import Any

from aiokafka import AIOKafkaClient, AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import for_code
from aiokafka.protocol.commit import OffsetFetchRequest

_METADATA_GAP_SECONDS = 0.05
_LAST_ANSWERS_SECONDS = 2.0


def mend(owner: AIOKafkaProducer | AIOKafkaConsumer | AIOKafkaAdminClient) -> None:
    if isinstance(owner, AIOKafkaProducer):
        _pace_metadata_requests(owner.client)
    else:
        _pace_metadata_requests(owner._client)
        _raise_offset_errors(owner._client)


async def abandon(producer: AIOKafkaProducer) -> None:
    """Stop a producer without sending what it still holds. Those futures never complete.

    `stop` first waits for every delivery, which in an outage is for ever, and aiokafka has no
    public way round that.
    """
    producer._closed = True
    if sender := producer._sender.sender_task:
        # Cancelled once, the sender still waits for the answers to requests in flight.
        sender.cancel()
        await asyncio.wait([sender], timeout=_LAST_ANSWERS_SECONDS)
        sender.cancel()
    await producer.client.close()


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
