"""Tells a broker's limit on the size of a request from a bad network.

A broker hangs up on a request that is too large for it, and says no more. So can a network.
But only a limit is exact: it takes some size every time, and never takes one byte more.
"""

import contextlib

from aiokafka import TopicPartition
from aiokafka import errors as kafka_errors

from .batches import Batch, write_batch
from .cluster import Cluster, Purpose
from .messages import Message
from .requests import produce_request

# Whatever a network's rate of faults, they pass this many rounds under once in 60,000 tries.
_ROUNDS = 8
# No topic has this partition, so a broker reads the request, answers and writes nothing.
_NO_PARTITION = 2**31 - 1
_LEAST = b"".join(write_batch([Message("", b"", None, 0, [])], 0, "none", (-1, -1, -1)).parts)


async def confirmed_limit(cluster: Cluster, node: int, topic: str, size: int) -> int | None:
    """The most bytes of batch that a request to the broker can hold, if surely under `size`."""

    async def takes(size: int) -> bool:
        padded = Batch([_LEAST.ljust(size, b"\0")], size, 1)
        request = produce_request([(TopicPartition(topic, _NO_PARTITION), padded)], 0)
        try:
            await cluster.send(node, request, Purpose.PRODUCING)
        except kafka_errors.KafkaConnectionError:
            return False
        return True

    taken, refused = len(_LEAST), size
    with contextlib.suppress(kafka_errors.KafkaError):
        if not await takes(taken) or await takes(refused):
            return None
        while refused - taken > 1:
            middle = (taken + refused) // 2
            taken, refused = (middle, refused) if await takes(middle) else (taken, middle)
        for _ in range(_ROUNDS):
            if not await takes(taken) or await takes(refused):
                return None
        return taken
    return None
