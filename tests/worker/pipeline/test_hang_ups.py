"""A network that hangs up, and limits that only look like one."""

import asyncio
import json
import random

import pytest

from speedread_worker.kafka import producer
from speedread_worker.kafka.cluster import open_cluster
from speedread_worker.kafka.connection import connect
from speedread_worker.kafka.delivery import open_courier
from speedread_worker.kafka.limits import TopicLimits
from speedread_worker.kafka.messages import Message
from speedread_worker.kafka.request_limit import confirmed_limit
from speedread_worker.kafka.settings import KafkaSettings
from speedread_worker.kafka.topics import check_topics
from tests.worker.relay import ANSWER, PRODUCE, REQUEST, Relays
from tests.worker.support import SENTENCE, article, send

ONE = {"partitions": 1}


@pytest.fixture
def relays():
    with Relays() as running:
        yield running


@pytest.fixture
def link(relays, broker):
    return relays.to_broker(broker)


@pytest.fixture
async def pipeline(new_pipeline, kafka):
    return await new_pipeline(kafka, input=ONE, output=ONE)


async def test_no_run_of_hang_ups_changes_or_repeats_a_result(pipeline, link):
    worker = pipeline.start_worker(bootstrap_servers=link.address)
    text = SENTENCE * 120
    runs = [(where, times) for where in (REQUEST, ANSWER) for times in (3, 4, 7)]
    for number, run in enumerate(runs):
        left = link.fail_produce(*run)
        await send(pipeline, article(str(number), text))
        await worker.finished(number + 1)
        assert not left
    messages = [json.loads(each.value) for each in await pipeline.kafka.read(pipeline.output)]
    assert [(each["id"], each["text"]) for each in messages] == [(str(n), text) for n in range(6)]
    assert await pipeline.kafka.end_offsets(pipeline.dead) == {}


@pytest.mark.parametrize("seed", range(3))
async def test_a_network_that_fails_large_requests_more_often_is_no_limit(pipeline, link, seed):
    dice = random.Random(seed)
    link.fault = lambda kind, size: (
        REQUEST if kind == PRODUCE and dice.random() < size / 5e4 else None
    )
    async with open_cluster(KafkaSettings(link.address), [pipeline.output]) as cluster:
        assert await confirmed_limit(cluster, 0, pipeline.output, 100_000) is None


async def test_a_real_limit_is_found_and_lapses(pipeline, link, monkeypatch):
    sizes, limit = [], 50_000

    def limited(kind, size):
        sizes.append(size)
        return REQUEST if size > limit else None

    link.fault, topic = limited, pipeline.output
    small, large = (Message(topic, bytes(size), None, None, []) for size in (10_000, 60_000))
    async with open_courier(KafkaSettings(link.address), {topic: TopicLimits()}) as courier:
        refusals = await courier.deliver([(each, 0) for each in (*[small] * 20, large)])
        assert refusals == [None] * 20 + [producer.Refusal.TOO_LARGE]

        limit = 1_000_000
        assert await courier.deliver([(large, 0)]) == [None]
        later = producer.time.monotonic() + 301
        monkeypatch.setattr(producer, "time", type("Clock", (), {"monotonic": lambda: later}))
        sizes.clear()
        await courier.deliver([(small, 0)] * 20)
        assert max(sizes) > 200_000
    assert await pipeline.kafka.end_offsets(topic) == {0: 41}


async def test_a_silent_address_among_the_first_delays_nothing(pipeline, relays, link, broker):
    silent = relays.to_port(link.port)
    kafka = KafkaSettings(f"{silent.address},{broker.address()}", request_timeout_seconds=1000)

    async def starts():
        await connect(kafka)
        return await check_topics(kafka, [pipeline.output])

    with silent.cut():
        for _ in range(3):
            assert await asyncio.wait_for(starts(), 120)
