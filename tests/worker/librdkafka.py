"""librdkafka, through confluent-kafka: the client that ours must agree with."""

import asyncio
import logging
import time
from typing import NamedTuple

import confluent_kafka
from confluent_kafka import TopicPartition

from deploy.kafka.client import PATIENCE_SECONDS

QUIET = {"logger": logging.getLogger("librdkafka"), "log_level": 0}


class Seen(NamedTuple):
    partition: int
    offset: int
    leader_epoch: int
    timestamp: int
    key: bytes | None
    value: bytes | None
    headers: list


def producer(servers, **options):
    named = {name.replace("_", "."): value for name, value in options.items()}
    return confluent_kafka.Producer({"bootstrap.servers": servers, **QUIET, **named})


async def write(servers, topic, values, **options):
    """To the first partition, and acknowledged."""
    writer, errors = producer(servers, **options), []
    for value in values:
        writer.produce(topic, value, partition=0, on_delivery=lambda error, _: errors.append(error))
    assert not await asyncio.to_thread(writer.flush, PATIENCE_SECONDS)
    assert not any(errors)


def _consumer(servers, group="unused"):
    options = {"group.id": group, "enable.auto.commit": False, "enable.partition.eof": True}
    options |= {"check.crcs": True, "fetch.wait.max.ms": 20}
    return confluent_kafka.Consumer({"bootstrap.servers": servers, **QUIET, **options})


async def read(servers, topic):
    """All committed records, by partition and then by offset."""
    return await asyncio.to_thread(_read, servers, topic)


def _read(servers, topic):
    consumer, records = _consumer(servers), []
    deadline = time.monotonic() + PATIENCE_SECONDS
    try:
        unfinished = set(consumer.list_topics(topic, PATIENCE_SECONDS).topics[topic].partitions)
        start = confluent_kafka.OFFSET_BEGINNING
        consumer.assign([TopicPartition(topic, number, start) for number in unfinished])
        while unfinished:
            assert time.monotonic() < deadline, f"librdkafka did not get to the end of {topic}"
            for each in consumer.consume(1000, 0.05):
                if not each.error():
                    place = each.partition(), each.offset(), each.leader_epoch()
                    content = each.key(), each.value(), each.headers() or []
                    records.append(Seen(*place, each.timestamp()[1], *content))
                elif each.error().code() == confluent_kafka.KafkaError._PARTITION_EOF:
                    unfinished.discard(each.partition())
                else:
                    raise confluent_kafka.KafkaException(each.error())
    finally:
        consumer.close()
    return sorted(records, key=lambda record: record[:2])


async def committed(servers, group, topic):
    """The offset and leader epoch that the group has committed for the first partition."""
    consumer = _consumer(servers, group)
    try:
        wanted = [TopicPartition(topic, 0)]
        (commit,) = await asyncio.to_thread(consumer.committed, wanted, PATIENCE_SECONDS)
    finally:
        consumer.close()
    return commit.offset, commit.leader_epoch


async def commit(servers, group, topic, offset):
    """With no epoch, as Kafka's own tool for moving offsets does."""
    consumer = _consumer(servers, group)
    try:
        offsets = [TopicPartition(topic, 0, offset)]
        await asyncio.to_thread(consumer.commit, offsets=offsets, asynchronous=False)
    finally:
        consumer.close()
