"""The two requests that carry records, sent past aiokafka's copying of every byte.

They go over its connections, and fail as its `client.send` does.
"""

import asyncio
import struct
from collections.abc import Sequence
from typing import Any

from aiokafka import AIOKafkaClient, TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.conn import AIOKafkaConnection, CloseReason
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.protocol.produce import ProduceRequest
from aiokafka.protocol.types import String

from .batches import Batch
from .requests import by_topic

# Each has a connection to itself, since its wait, or a quota's, holds up all that is behind it.
FETCHING, PRODUCING = "fetch", "produce"

_ALL_REPLICAS = -1
# No transaction, the acknowledgements wanted, a timeout, and the count of topics.
_REQUEST = struct.Struct(">hhii")
_COUNT, _PARTITION = struct.Struct(">i"), struct.Struct(">ii")
_TEXT = String("utf-8")
_SMALL_BUFFER_BYTES = 64 * 1024
_KEPT_BUFFER_BYTES = 4 << 20


async def fetch(client: AIOKafkaClient, node: int, request: FetchRequest) -> Any:
    connection = await _connection(client, node, FETCHING)
    transport = connection._writer.transport
    if not isinstance(transport.get_protocol(), _Frames):
        transport.set_protocol(_Frames(connection))
    return await client.send(node, request, group=FETCHING)


async def produce(
    client: AIOKafkaClient, node: int, batches: Sequence[tuple[TopicPartition, Batch]]
) -> Any:
    connection = await _connection(client, node, PRODUCING)
    # Versions 3 to 8, the ones with these batches, are all written alike.
    request = ProduceRequest(None, _ALL_REPLICAS, 0, []).prepare(connection._versions)
    number = connection._next_correlation_id()
    topics = by_topic((topic, (index, batch)) for (topic, index), batch in batches)
    parts = [
        request.build_request_header(number, client._client_id).encode(),
        _REQUEST.pack(-1, _ALL_REPLICAS, client._request_timeout_ms, len(topics)),
    ]
    for topic, partitions in topics:
        parts += _TEXT.encode(topic), _COUNT.pack(len(partitions))
        for index, batch in partitions:
            parts += _PARTITION.pack(index, batch.size), *batch.parts
    answer = asyncio.get_running_loop().create_future()
    connection._requests.append((number, request, answer))
    connection._writer.writelines([_COUNT.pack(sum(map(len, parts))), *parts])
    try:
        async with asyncio.timeout(client._request_timeout_ms / 1000):
            return await answer
    except TimeoutError:
        connection.close(CloseReason.CONNECTION_TIMEOUT)
        raise kafka_errors.RequestTimedOutError from None


async def _connection(client: AIOKafkaClient, node: int, purpose: str) -> AIOKafkaConnection:
    connection = await client._get_conn(node, group=purpose)
    if connection is None or not connection.connected():
        raise kafka_errors.NodeNotReadyError(node)
    return connection


class _Frames(asyncio.BufferedProtocol):
    """Receives each answer straight into one buffer. Only one request may be under way."""

    def __init__(self, connection: AIOKafkaConnection) -> None:
        self._connection = connection
        self._stream = connection._protocol
        self._buffer = memoryview(bytearray(_SMALL_BUFFER_BYTES))
        self._filled = 0

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._buffer[self._filled :]

    def buffer_updated(self, nbytes: int) -> None:
        self._filled += nbytes
        if self._filled < _COUNT.size:
            return
        end = _COUNT.size + _COUNT.unpack_from(self._buffer)[0]
        if end > len(self._buffer):
            received, self._buffer = self._buffer[: self._filled], memoryview(bytearray(end))
            self._buffer[: self._filled] = received
        elif self._filled >= end:
            frame, self._filled = self._buffer[_COUNT.size : end], 0
            if len(self._buffer) > _KEPT_BUFFER_BYTES:
                self._buffer = memoryview(bytearray(_SMALL_BUFFER_BYTES))
            if self._connection._requests:
                self._connection._handle_frame(frame)

    def connection_lost(self, exc: Exception | None) -> None:
        self._stream.connection_lost(exc)
