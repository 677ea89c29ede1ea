"""Copies one topic to another with aiokafka alone: no tagging, no commits and no metrics."""

import asyncio
import sys

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer


async def copy(servers: str, source: str, target: str) -> None:
    consumer = AIOKafkaConsumer(source, bootstrap_servers=servers, auto_offset_reset="earliest")
    producer = AIOKafkaProducer(
        bootstrap_servers=servers, enable_idempotence=True, max_batch_size=256 << 10
    )
    async with consumer, producer:
        while True:
            for records in (await consumer.getmany(timeout_ms=500)).values():
                for record in records:
                    await producer.send(target, record.value, record.key)


if __name__ == "__main__":
    asyncio.run(copy(*sys.argv[1:]))
