"""Brokers that die, in clusters apart from the one that other tests share."""

import asyncio
from unittest.mock import Mock

import pytest
from aiokafka import TopicPartition

from deploy.kafka.broker import free_port
from deploy.kafka.client import Client, eventually
from deploy.kafka.worker_process import WorkerProcess
from speedread_worker.kafka.cluster import Purpose, open_cluster
from speedread_worker.kafka.fetcher import Fetcher
from speedread_worker.kafka.membership import Coordinator
from speedread_worker.kafka.settings import KafkaSettings
from tests.worker.clusters import place_group_coordinator
from tests.worker.support import (
    CAPPED,
    MOST_DUPLICATES,
    Feed,
    fails_with,
    makes_progress,
    metric,
    turns_unready,
)

MAIN_MEMORY = 'speedread_resident_memory_bytes{process="main"}'


async def test_the_broker_killed_and_restarted_and_then_gone_for_good(new_pipeline, lone_broker):
    kafka = Client(lone_broker.address())
    pipeline = await new_pipeline(kafka)
    feed = Feed(pipeline)
    await feed.send(800)
    worker = pipeline.start_worker(**CAPPED)
    await worker.finished(MOST_DUPLICATES + 70)
    await lone_broker.restart()
    await worker.finished(800)
    assert await feed.audit() <= MOST_DUPLICATES
    await worker.ready()

    idle, busy = await new_pipeline(kafka), await new_pipeline(kafka)
    await Feed(busy).send(5000)
    doomed = [each.start_worker(stall_timeout_seconds=8, **CAPPED) for each in (idle, busy)]
    await doomed[0].ready()
    await makes_progress(doomed[1])
    lone_broker.kill()
    for each in doomed:
        await fails_with(each, "giving up", "Kafka has not answered")
    assert "Kafka has not answered" in await turns_unready(worker)
    assert (await worker.get("/healthz"))[0] == 200
    assert await metric(worker, "speedread_ready") == 0
    await worker.stop()


async def test_a_stalled_output_bounds_memory_and_keeps_the_group(new_pipeline, two_brokers):
    kafka = Client(two_brokers[0].address())
    await place_group_coordinator(kafka, [0])
    here, there = {"replicas": [0]}, {"replicas": [1]}
    pipeline = await new_pipeline(kafka, input=here, output=there, dead=here)
    feed = Feed(pipeline)
    await feed.send(100)
    worker = pipeline.start_worker(max_in_flight_bytes=1_000_000, session_timeout_seconds=6)
    await pipeline.caught_up()
    committed, memory = await pipeline.committed(), await metric(worker, MAIN_MEMORY)

    two_brokers[1].kill()
    # 100 MB, which is blank so that it costs little to tag.
    feed.padding = 50_000
    await feed.send(2000)
    assert "has not acknowledged output" in await turns_unready(worker)

    async def lag_is_current():
        samples = await worker.metrics()
        return sum(value for name, value in samples.items() if "consumer_lag" in name) == 2000

    await eventually(lag_is_current, "the lag to show the backlog")
    samples = await worker.metrics()
    assert 1_000_000 <= samples["speedread_in_flight_bytes"] < 5_000_000
    assert samples[MAIN_MEMORY] - memory < 40_000_000
    assert samples["speedread_rebalances_total"] == 1
    assert await pipeline.committed() == committed

    await two_brokers[1].restart()
    await worker.finished(feed.count)
    assert await feed.audit() <= samples["speedread_in_flight_records"]
    await worker.ready()


async def test_a_former_coordinator_does_not_rewind_the_group(two_brokers):
    kafka = Client(two_brokers[0].address())
    await place_group_coordinator(kafka, [0])
    await kafka.create_topic("rewind")
    partition = TopicPartition("rewind", 0)
    async with kafka.consumer("rewind", group_id="rewind") as consumer:
        await consumer.commit({partition: 7})
    async with asyncio.timeout(120), open_cluster(KafkaSettings(kafka.servers)) as cluster:
        # What a member believes just after the coordinator has moved from broker 1.
        coordinator = Coordinator(cluster, "rewind", _node=1)
        assert await coordinator.committed([partition]) == {partition: (7, -1, "")}


@pytest.mark.parametrize(("rack", "source"), [(None, 0), ("rack-1", 1)])
async def test_records_come_from_the_replica_in_the_workers_rack(
    two_brokers, monkeypatch, rack, source
):
    givers = []
    kafka, topic = Client(two_brokers[0].address()), f"near-{rack}"
    await kafka.create_topic(topic, replicas=[0, 1])
    await kafka.publish(topic, [b"value"])
    async with asyncio.timeout(120), open_cluster(KafkaSettings(kafka.servers), [topic]) as cluster:
        send = cluster.send

        async def watched(node, request, purpose, about):
            response = await send(node, request, purpose, about)
            if purpose is Purpose.FETCHING and response.topics[0][1][0][-1]:
                givers.append(node)
            return response

        monkeypatch.setattr(cluster, "send", watched)
        fetcher = Fetcher(cluster, Mock(), rack, 0)
        fetcher.assign({TopicPartition(topic, 0): None})
        running = asyncio.create_task(fetcher.run())
        await fetcher.until_fetched()
        running.cancel()
        await asyncio.wait([running])
    assert givers == [source]


async def test_with_no_broker_at_the_start_it_serves_health_and_then_gives_up(tmp_path):
    settings = {"bootstrap_servers": f"127.0.0.1:{free_port()}", "processes": 1}
    patient = WorkerProcess(tmp_path / "patient.log", settings)
    hasty = WorkerProcess(tmp_path / "hasty.log", settings | {"stall_timeout_seconds": 1})
    try:
        assert await patient.get("/healthz") == (200, "ok\n")
        assert await patient.get("/readyz") == (503, "starting\n")
        await eventually(lambda: "refused the connection" in patient.log, "the cause")
        assert await patient.stop() == 0
        await fails_with(hasty, "cannot reach Kafka", "refused the connection")
    finally:
        patient.kill()
        hasty.kill()


@pytest.mark.chaos
async def test_the_leader_killed_in_a_cluster_of_three(new_pipeline, three_brokers):
    kafka = Client(",".join(broker.address() for broker in three_brokers))
    # Broker 0 leads every partition and coordinates the group.
    everywhere = {"replicas": [0, 1, 2]}
    await place_group_coordinator(kafka, **everywhere)
    pipeline = await new_pipeline(kafka, input=everywhere, output=everywhere, dead=everywhere)
    feed = Feed(pipeline)
    workers = [pipeline.start_worker(max_in_flight=100) for _ in range(2)]
    async with feed.flowing():
        for worker in workers:
            await makes_progress(worker, 500)
        three_brokers[0].kill()
        for worker in workers:
            await makes_progress(worker, 2000)
    # Each worker's records in flight, and a second of the feed.
    assert await feed.audit() <= 2 * 100 + 500
    for worker in workers:
        await worker.ready()
