"""Brokers that refuse records, hang up on requests, and throttle."""

import json
import random

import pytest
from aiokafka.protocol.api import Request, RequestStruct, Response
from aiokafka.protocol.types import Array, Boolean, Float64, Int16, Int32, Schema, String

from deploy.kafka.broker import local_cluster
from deploy.kafka.client import Client, eventually
from tests.worker.support import (
    HOUR_MS,
    SENTENCE,
    Feed,
    article,
    configure,
    headers_of,
    metric,
    now_ms,
    outputs,
    send,
)

EVENT_HUBS_REQUEST_BYTES = 1_046_528
ONE = {"partitions": 1}
TEXT = String("utf-8")


class QuotaResponse(Response):
    API_KEY, API_VERSION = 49, 0
    SCHEMA = Schema(("throttle_time_ms", Int32), ("entries", Int32), ("error_code", Int16))


class QuotaStruct(RequestStruct):
    API_KEY, API_VERSION, RESPONSE_TYPE = 49, 0, QuotaResponse
    ENTITY = Array(("type", TEXT), ("name", TEXT))
    CHANGES = Array(("key", TEXT), ("value", Float64), ("remove", Boolean))
    SCHEMA = Schema(("entries", Array(("entity", ENTITY), ("ops", CHANGES))), ("dry", Boolean))


class SetQuota(Request[QuotaStruct]):
    API_KEY = 49

    def __init__(self, client_id, name, value):
        self.entry = [("client-id", client_id)], [(name, value, False)]

    def build(self, struct):
        return struct([self.entry], False)


@pytest.fixture(scope="module")
def strict(kafka_installed):
    """A broker that hangs up on a request as large as Azure Event Hubs refuses."""
    limit = {"socket.request.max.bytes": str(EVENT_HUBS_REQUEST_BYTES)}
    with local_cluster(properties=limit) as (broker,):
        yield Client(broker.address())


async def test_a_backlog_for_many_partitions_fits_a_brokers_limit_on_requests(new_pipeline, strict):
    pipeline = await new_pipeline(strict, output={"partitions": 32})
    values = [article(str(number), SENTENCE * 60) for number in range(1000)]
    await strict.publish(pipeline.input, values, max_batch_size=100_000)
    worker = pipeline.start_worker()
    await pipeline.caught_up()
    assert sum((await strict.end_offsets(pipeline.output)).values()) == 1000
    assert "a produce request failed" not in worker.log


async def test_a_record_that_fits_its_topic_but_no_request_is_cut_down(new_pipeline, strict):
    pipeline = await new_pipeline(strict, input=ONE)
    values = [b"{" + b" " * EVENT_HUBS_REQUEST_BYTES, article("after")]
    await strict.publish(pipeline.input, values, compression_type="zstd")
    pipeline.start_worker()
    await pipeline.caught_up()
    (letter,) = await strict.read(pipeline.dead)
    assert (letter.value, headers_of(letter)["speedread-truncated"]) == (b"", "true")
    assert [each["id"] for each in await outputs(pipeline)] == ["after"]


@pytest.mark.parametrize(("ours", "topics"), [("snappy", "producer"), ("none", "gzip")])
async def test_a_letter_that_compression_makes_too_large_is_cut_down(
    new_pipeline, kafka, ours, topics
):
    pipeline = await new_pipeline(kafka, dead={"config": {"compression.type": topics}})
    noise = random.Random(0).randbytes(1_048_200)
    sizes = range(1_048_000, 1_048_200, 20)
    await send(pipeline, *(b"\x01\x02" + noise[:size] for size in sizes))
    pipeline.start_worker(compression=ours)
    await pipeline.caught_up()
    letters = await kafka.read(pipeline.dead)
    assert [headers_of(each)["speedread-source"] for each in letters] == [
        f"{pipeline.input}:0:{offset}" for offset in range(len(sizes))
    ]
    assert all(each.value or "speedread-truncated" in headers_of(each) for each in letters)


async def test_only_what_the_broker_refuses_is_mended_and_order_is_kept(new_pipeline, kafka):
    pipeline = await new_pipeline(kafka, input=ONE, output=ONE)
    worker = pipeline.start_worker()
    await worker.ready()
    # Behind the worker's back, so that it learns these limits only from refusals.
    small = {"max.message.bytes": "8000"}
    await configure(kafka, pipeline.output, small | {"message.timestamp.before.max.ms": "3600000"})
    await configure(kafka, pipeline.dead, small | {"cleanup.policy": "compact"})
    now = now_ms()
    records = [
        (article("first"), now),
        (article("old"), now - 5 * HOUR_MS),
        (article("long", "and so on " * 1000, count=2**70), now),
        (b"{keyless", now),
        (article("dense", SENTENCE * 200), now),
        (article("last"), now),
    ]
    async with kafka.producer() as producer:
        batch = producer.create_batch()
        for value, timestamp in records:
            batch.append(key=None, value=value, timestamp=timestamp)
        await (await producer.send_batch(batch, pipeline.input, partition=0))
    await pipeline.caught_up()

    first, old, long, last = written = await kafka.read(pipeline.output)
    assert [each.key for each in written] == [b"first", b"old", b"long", b"last"]
    assert [(each.timestamp, each.headers) for each in (first, long, last)] == [(now, ())] * 3
    assert headers_of(old) == {"speedread-timestamp": str(now - 5 * HOUR_MS)}
    message = json.loads(long.value)
    assert (message["text_dropped"], message["meta"]) == (True, {"count": 2**70})
    keyless, dense = await kafka.read(pipeline.dead)
    assert (keyless.key, keyless.value) == (f"{pipeline.input}:0:3".encode(), b"{keyless")
    assert headers_of(dense)["speedread-error"] == "output_too_large"
    assert await metric(worker, 'speedread_articles_total{outcome="dead_letter"}') == 2


@pytest.mark.parametrize(("quota", "request_"), [("consumer", "fetch"), ("producer", "produce")])
async def test_a_quota_slows_the_worker_and_leaves_it_ready(new_pipeline, kafka, quota, request_):
    pipeline = await new_pipeline(kafka, input=ONE)
    async with kafka.admin() as admin:
        response = await admin._send_request(SetQuota(pipeline.group, f"{quota}_byte_rate", 1e5))
        assert response.error_code == 0
    feed = Feed(pipeline)
    feed.text = "and so on " * 1000
    await feed.send(150)
    # With this patience, it would turn unready after 2.5 s of what it took for a stall.
    worker = pipeline.start_worker(client_id=pipeline.group, stall_timeout_seconds=5)
    await worker.ready()

    async def finished_and_ready_throughout():
        assert await worker.get("/readyz") == (200, "ok\n")
        return await metric(worker, 'speedread_articles_total{outcome="annotated"}') == feed.count

    await eventually(finished_and_ready_throughout, "the backlog to end", every=0.3)
    assert await metric(worker, f'speedread_throttled_seconds_total{{request="{request_}"}}') > 3
    assert await feed.audit() == 0
