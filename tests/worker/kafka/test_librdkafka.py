"""librdkafka and Confluent's serializers write, and what they and we read must agree."""

import asyncio
import json
import struct
from datetime import UTC, datetime
from decimal import Decimal
from unittest.mock import Mock

import cramjam
import pytest
from aiokafka import TopicPartition
from confluent_kafka import schema_registry
from confluent_kafka.schema_registry import avro, json_schema, protobuf
from confluent_kafka.serialization import MessageField, SerializationContext
from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory

from speedread_worker.kafka import batches
from speedread_worker.kafka.cluster import open_cluster
from speedread_worker.kafka.delivery import open_courier
from speedread_worker.kafka.fetcher import Fetcher
from speedread_worker.kafka.limits import TopicLimits
from speedread_worker.kafka.messages import Message
from speedread_worker.kafka.records import read_records
from speedread_worker.kafka.settings import KafkaSettings
from speedread_worker.registry.protoc import compile_protos
from tests.worker import librdkafka
from tests.worker.registry.support import RegistryServer
from tests.worker.support import SENTENCE, now_ms

# A key, a value and headers. The long value spans several blocks of any codec.
SHAPES = [
    (b"key", SENTENCE.encode(), [("trace", b"1"), ("trace", b"2"), ("none", None), ("é", b"")]),
    (None, SENTENCE.encode() * 3000, []),
    (b"tombstone", None, []),
    (b"", b"", []),
]
XERIAL = b"\x82SNAPPY\0"


@pytest.fixture
async def topic(new_pipeline, kafka):
    return (await new_pipeline(kafka, input={"partitions": 1}, output=None, dead=None)).input


async def we_read(kafka, topic):
    partition, records = TopicPartition(topic, 0), []
    (end,) = (await kafka.end_offsets(topic)).values()
    async with asyncio.timeout(120), open_cluster(KafkaSettings(kafka.servers), [topic]) as cluster:
        fetcher = Fetcher(cluster, Mock(), None, 0)
        fetcher.assign({partition: None})
        running, offset = asyncio.create_task(fetcher.run()), 0
        while offset < end:
            await fetcher.until_fetched()
            fetched = fetcher.take()
            records += read_records(partition, fetched.data, fetched.aborted, 1 << 20)
            offset = fetched.end.offset
        running.cancel()
        await asyncio.wait([running])
    return [librdkafka.Seen(*record[1:8]) for record in records]


async def agreed(kafka, topic):
    theirs = await librdkafka.read(kafka.servers, topic)
    assert await we_read(kafka, topic) == theirs
    return [record[4:] for record in theirs]


def write_shapes(writer, topic):
    for number, (key, value, headers) in enumerate(SHAPES):
        # Timestamps that fall, so that their differences are negative.
        writer.produce(topic, value, key, headers=headers, timestamp=now_ms() - 1000 * number)
    assert not writer.flush(120)


async def test_each_codec_and_transactions(kafka, topic):
    def write():
        for codec in batches.CODECS:
            write_shapes(librdkafka.producer(kafka.servers, compression_type=codec), topic)
        writer = librdkafka.producer(kafka.servers, transactional_id=topic, compression_type="lz4")
        writer.init_transactions(120)
        for end in (writer.abort_transaction, writer.commit_transaction, writer.abort_transaction):
            writer.begin_transaction()
            write_shapes(writer, topic)
            end(120)
        # This waits until the last marker is written.
        writer.begin_transaction()
        writer.produce(topic, b"aborted")
        writer.flush(120)
        writer.abort_transaction(120)

    await asyncio.to_thread(write)
    assert await agreed(kafka, topic) == SHAPES * (len(batches.CODECS) + 1)


def xerial(versions):
    def compress(data):
        blocks = [data[at : at + 50_000] for at in range(0, len(data), 50_000)]
        packed = [bytes(cramjam.snappy.compress_raw(block)) for block in blocks]
        return XERIAL + versions + b"".join(len(each).to_bytes(4) + each for each in packed)

    return compress


async def test_what_we_write_with_each_codec_and_each_framing_of_snappy(kafka, topic, monkeypatch):
    others = [
        xerial(struct.pack("<ii", 1, 1)),
        lambda data: bytes(cramjam.snappy.compress_raw(data)),
    ]
    writers = [*batches.CODECS.items(), *(("snappy", compress) for compress in others)]
    for codec, compress in writers:
        monkeypatch.setitem(batches.CODECS, codec, compress)
        limits = {topic: TopicLimits()}
        async with open_courier(KafkaSettings(kafka.servers), limits, codec) as courier:
            messages = [Message(topic, value, key, None, headers) for key, value, headers in SHAPES]
            assert not any(await courier.deliver((each, 0) for each in messages))
    assert await agreed(kafka, topic) == SHAPES * len(writers)


async def test_a_key_goes_to_the_same_partition(pipeline):
    servers, keys = pipeline.kafka.servers, [b"k" * size + b"\xff" for size in range(40)]
    writer = librdkafka.producer(servers, partitioner="murmur2_random")
    for key in keys:
        writer.produce(pipeline.input, b"", key)
    assert not await asyncio.to_thread(writer.flush, 120)
    async with open_courier(KafkaSettings(servers), {pipeline.output: TopicLimits()}) as courier:
        await courier.deliver((Message(pipeline.output, b"", key, None, []), None) for key in keys)
    theirs, ours = [
        {each.key: each.partition for each in await librdkafka.read(servers, topic)}
        for topic in (pipeline.input, pipeline.output)
    ]
    assert ours == theirs
    assert set(ours.values()) == {0, 1, 2}


AVRO = json.dumps(
    {
        "type": "record",
        "name": "Story",
        "fields": [
            {"name": "text", "type": "string"},
            {"name": "desk", "type": ["null", "string"]},
            {"name": "seen", "type": {"type": "long", "logicalType": "timestamp-millis"}},
            {
                "name": "price",
                "type": {"type": "bytes", "logicalType": "decimal", "precision": 6, "scale": 2},
            },
        ],
    }
)
PROTO = """syntax = "proto3"; message Other {}
    message Feed { message Story { string text = 1; map<string, int64> views = 2; } }"""
JSON = json.dumps({"title": "Story", "type": "object"})


async def story_class():
    pool = descriptor_pool.DescriptorPool()
    (file,) = descriptor_pb2.FileDescriptorSet.FromString(await compile_protos(PROTO, {})).file
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Feed.Story"))


async def test_each_serializer_with_its_id_in_the_value_or_in_a_header(new_pipeline, kafka):
    pipeline = await new_pipeline(kafka, input={"partitions": 1}, output={"partitions": 1})
    client = schema_registry.SchemaRegistryClient.new_client({"url": "mock://"})
    story, seen = await story_class(), datetime(2026, 3, 1, tzinfo=UTC)
    # The schema as a registry serves it, how to write and read it, and a value.
    formats = {
        "AVRO": (
            AVRO,
            lambda conf: avro.AvroSerializer(client, AVRO, conf=conf),
            avro.AvroDeserializer(client),
            {"text": SENTENCE, "desk": "wörld", "seen": seen, "price": Decimal("-12.50")},
        ),
        "PROTOBUF": (
            PROTO,
            lambda conf: protobuf.ProtobufSerializer(story, client, conf),
            protobuf.ProtobufDeserializer(story, {}, client),
            story(text=SENTENCE, views={"web": 2**60}),
        ),
        "JSON": (
            JSON,
            lambda conf: json_schema.JSONSerializer(JSON, client, conf=conf),
            json_schema.JSONDeserializer(JSON, schema_registry_client=client),
            {"text": SENTENCE, "tags": ["a", 1.5, None]},
        ),
    }
    places = (
        schema_registry.prefix_schema_id_serializer,
        schema_registry.header_schema_id_serializer,
    )
    writer, readers = librdkafka.producer(kafka.servers), []
    with RegistryServer() as server:
        for format, (text, serializer, deserializer, value) in formats.items():
            for place in places:
                context = SerializationContext(format, MessageField.VALUE, [("trace", b"t")])
                data = serializer({"schema.id.serializer": place})(value, context)
                writer.produce(pipeline.input, data, headers=context.headers)
                readers.append((format, deserializer))
            known = client.get_latest_version(f"{format}-value")
            for path in (f"ids/{known.schema_id}", f"guids/{known.guid}"):
                server.entries[f"/schemas/{path}"] = {"schema": text, "schemaType": format}
        assert not await asyncio.to_thread(writer.flush, 120)
        pipeline.start_worker(schema_registry_url=server.url)
        await pipeline.caught_up()

    inputs, outputs = [
        await librdkafka.read(kafka.servers, topic) for topic in (pipeline.input, pipeline.output)
    ]
    assert [len(each.headers) for each in inputs] == [1, 2] * 3
    for given, output, (format, deserializer) in zip(inputs, outputs, readers, strict=True):
        context = SerializationContext(format, MessageField.VALUE, given.headers)
        theirs, ours = deserializer(given.value, context), json.loads(output.value)
        assert {"text": ours["text"], **ours["meta"]} == json.loads(
            json.dumps(theirs, default=plain)
        )
        assert output.headers == [("trace", b"t")]


def plain(value):
    if isinstance(value, datetime):
        return value.isoformat()
    return str(value) if isinstance(value, Decimal) else json_format.MessageToDict(value)
