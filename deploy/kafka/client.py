"""Plain Kafka clients, for whoever feeds a worker and checks what it wrote."""

import asyncio
import contextlib
import inspect
import time
from collections.abc import AsyncIterator, Callable, Iterable, Mapping
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, ConsumerRecord
from aiokafka import errors as kafka_errors
from aiokafka.admin import AIOKafkaAdminClient, NewTopic

from speedread_worker.settings import TopicSettings

PATIENCE_SECONDS = 120


async def eventually(
    check: Callable[[], Any], what: str, seconds: float = PATIENCE_SECONDS, every: float = 0.05
) -> Any:
    """The first true result of `check`, which may be a coroutine function."""
    deadline = time.monotonic() + seconds
    while True:
        result = check()
        if inspect.isawaitable(result):
            result = await result
        if result:
            return result
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds:g} s for {what}")
        await asyncio.sleep(every)


class Client:
    """Speaks to a plaintext listener. It holds no connection, so it outlasts a broker's restart."""

    def __init__(self, servers: str) -> None:
        self.servers = servers

    @contextlib.asynccontextmanager
    async def admin(self) -> AsyncIterator[AIOKafkaAdminClient]:
        admin = AIOKafkaAdminClient(bootstrap_servers=self.servers)
        try:
            await admin.start()
            yield admin
        finally:
            await admin.close()

    def producer(self, **options: Any) -> AIOKafkaProducer:
        defaults = {
            "enable_idempotence": True,
            "max_batch_size": 256 << 10,
            "max_request_size": 32 << 20,
        }
        return AIOKafkaProducer(bootstrap_servers=self.servers, **defaults | options)

    @contextlib.asynccontextmanager
    async def consumer(self, topic: str, **options: Any) -> AsyncIterator[AIOKafkaConsumer]:
        """A consumer of the whole topic, from its start, by default outside any group."""
        async with AIOKafkaConsumer(
            topic,
            bootstrap_servers=self.servers,
            auto_offset_reset="earliest",
            fetch_max_wait_ms=50,
            enable_auto_commit=False,
            **options,
        ) as consumer:
            yield consumer

    async def create_topic(
        self,
        name: str,
        partitions: int = 1,
        config: Mapping[str, str] | None = None,
        replicas: list[int] | None = None,
        copies: int = 1,
    ) -> None:
        """`replicas` are the brokers of every partition, the leader first. Else Kafka picks."""
        if replicas:
            layout = dict.fromkeys(range(partitions), replicas)
            topic = NewTopic(name, -1, -1, replica_assignments=layout, topic_configs=config)
        else:
            topic = NewTopic(name, partitions, copies, topic_configs=config)
        async with self.admin() as admin:
            ((_, code, message),) = (await admin.create_topics([topic])).topic_errors
            if code:
                raise kafka_errors.for_code(code)(message)

            async def known() -> bool:
                return not (await admin.describe_topics([name]))[0]["error_code"]

            await eventually(known, f"the topic {name}")

    async def create_worker_topics(self, names: TopicSettings, partitions: int = 6) -> None:
        await self.create_topic(names.input_topic, partitions)
        await self.create_topic(names.output_topic, partitions)
        await self.create_topic(names.dead_letter_topic)

    async def publish(self, topic: str, values: Iterable[bytes], **options: Any) -> None:
        """Send values with no key, and wait until the broker has them all."""
        async with self.producer(**options) as producer:
            await asyncio.gather(*[await producer.send(topic, value) for value in values])

    async def end_offsets(self, topic: str) -> dict[int, int]:
        """The end of each partition that is not empty."""
        async with self.consumer(topic) as consumer:
            ends = await consumer.end_offsets(list(consumer.assignment()))
        return {partition.partition: end for partition, end in ends.items() if end}

    async def committed(self, group: str, topic: str) -> dict[int, int]:
        """The group's offset in each partition where it has passed a record."""
        async with self.admin() as admin:
            try:
                offsets = await admin.list_consumer_group_offsets(group)
            except kafka_errors.CoordinatorNotAvailableError:
                # The cluster's first question about any group only creates the offsets' topic.
                return {}
        ours = {each.partition: at.offset for each, at in offsets.items() if each.topic == topic}
        return {partition: offset for partition, offset in ours.items() if offset > 0}

    async def read(self, topic: str, **options: Any) -> list[ConsumerRecord]:
        """All that the topic holds now, each partition's records in order."""
        records: list[ConsumerRecord] = []
        async with self.consumer(topic, **options) as consumer, asyncio.timeout(PATIENCE_SECONDS):
            ends = await consumer.end_offsets(list(consumer.assignment()))
            for partition, end in ends.items():
                while await consumer.position(partition) < end:
                    for polled in (await consumer.getmany(timeout_ms=100)).values():
                        records += polled
        return records
