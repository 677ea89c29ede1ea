"""Leaders that lose records, are cut off, freeze or fall silent.

Brokers 1 and 2 hold the input, and are struck. Broker 0 holds the output.
"""

import asyncio
import contextlib
import itertools

import pytest
from confluent_kafka import ElectionType
from confluent_kafka.admin import AdminClient

from deploy.kafka.client import eventually
from speedread_worker.kafka.connection import connect
from speedread_worker.kafka.settings import KafkaSettings
from speedread_worker.kafka.topics import check_topics
from tests.worker import librdkafka
from tests.worker.clusters import RelayedCluster, frozen, place_group_coordinator
from tests.worker.support import article, metric, metric_reaches
from tests.worker.survivors import audit

pytestmark = pytest.mark.chaos

UNCLEAN = {"unclean.leader.election.enable": "true"}
TRUNCATED = "Kafka has lost records that were read; going on from where its log diverged"
# Far beyond a test's patience, so no test passes because a request timed out.
NO_TIMEOUTS = {"request_timeout_seconds": 1000, "drain_timeout_seconds": 1000}
names = map(str, itertools.count())


@pytest.fixture(scope="module")
def cluster(kafka_installed):
    with contextlib.ExitStack() as stack:
        yield RelayedCluster(stack)


@pytest.fixture
async def pipeline(new_pipeline, cluster):
    await place_group_coordinator(cluster.kafka, [1, 0])
    await cluster.until("__consumer_offsets", 0, lambda _, in_sync: in_sync == {0, 1}, "broker 1")
    safe = {"partitions": 1, "replicas": [0]}
    struck = {"partitions": 1, "replicas": [1, 2], "config": UNCLEAN}
    pipeline = await new_pipeline(cluster.kafka, input=struck, output=safe, dead=safe)
    await in_sync(cluster, pipeline, {1, 2})
    return pipeline


async def write(cluster, pipeline, count):
    values = [article(next(names)) for _ in range(count)]
    await librdkafka.write(cluster.brokers[0].address(), pipeline.input, values, batch_size=1)


async def in_sync(cluster, pipeline, nodes):
    await cluster.until(pipeline.input, 0, lambda _, now: now == nodes, f"{nodes} to be in sync")


async def leads(cluster, pipeline, node):
    await cluster.until(pipeline.input, 0, lambda leader, _: leader == node, f"{node} to lead")


async def commits(cluster, pipeline, offset):
    async def reached():
        found = await librdkafka.committed(
            cluster.brokers[0].address(), pipeline.group, pipeline.input
        )
        return found[0] == offset and found

    return await eventually(reached, f"a commit of {offset}", every=0.3)


def truncations(pipeline):
    return f'speedread_input_truncations_total{{topic="{pipeline.input}"}}'


@pytest.mark.parametrize(("meanwhile", "new"), [("running", 10), ("frozen", 80), ("stopped", 80)])
async def test_after_an_unclean_election_it_goes_on_where_the_logs_diverged(
    cluster, pipeline, meanwhile, new
):
    await write(cluster, pipeline, 1000)
    worker = pipeline.start_worker()
    with contextlib.ExitStack() as pauses:
        with frozen(cluster.brokers[2]):
            await in_sync(cluster, pipeline, {1})
            await write(cluster, pipeline, 50)
            await commits(cluster, pipeline, 1050)
            if meanwhile == "frozen":
                pauses.enter_context(frozen(worker.process))
            elif meanwhile == "stopped":
                assert await worker.stop() == 0
            pauses.enter_context(frozen(cluster.brokers[1]))
        await leads(cluster, pipeline, 2)
        await write(cluster, pipeline, new)
    if meanwhile == "stopped":
        worker = pipeline.start_worker()
    await in_sync(cluster, pipeline, {1, 2})

    found = await audit(pipeline, cluster.servers)
    assert (len(found.survivors), len(found.lost_by_kafka)) == (1000 + new, 50)
    assert found.duplicates == 0
    (event,) = worker.events(TRUNCATED)
    assert (event["offset"], event["diverged_at"]) == (1050, 1000)
    assert await metric(worker, truncations(pipeline)) == 1
    _, last_epoch, _ = max(found.survivors)
    assert await commits(cluster, pipeline, 1000 + new) == (1000 + new, last_epoch)


async def test_records_that_a_second_election_brings_back_are_read(cluster, pipeline):
    """The first leader's log is longer than the position, and yet differs from what was read."""
    await write(cluster, pipeline, 100)
    with contextlib.ExitStack() as first_is_down:
        with frozen(cluster.brokers[2]):
            await in_sync(cluster, pipeline, {1})
            await write(cluster, pipeline, 50)
            first_is_down.enter_context(frozen(cluster.brokers[1]))
        await leads(cluster, pipeline, 2)
        await write(cluster, pipeline, 20)
        worker = pipeline.start_worker()
        await commits(cluster, pipeline, 120)
        assert await worker.stop() == 0
        with frozen(cluster.brokers[2]):
            first_is_down.close()
            await leads(cluster, pipeline, 1)
    worker = pipeline.start_worker()
    await in_sync(cluster, pipeline, {1, 2})
    found = await audit(pipeline, cluster.servers)
    assert (len(found.survivors), len(found.lost_by_kafka), found.duplicates) == (150, 20, 0)
    assert [event["diverged_at"] for event in worker.events(TRUNCATED)] == [100]


@pytest.mark.parametrize("commit_has_epoch", [True, False])
async def test_a_former_leader_that_is_cut_off_rewinds_nothing(cluster, pipeline, commit_has_epoch):
    await write(cluster, pipeline, 100)
    # It learns nothing of the election, and nothing that is written afterwards.
    with cluster.controller_links[1].cut():
        await leads(cluster, pipeline, 2)
        await write(cluster, pipeline, 10)
        assert (await cluster.partitions(pipeline.input, 1))[0][0] == 1
        worker = pipeline.start_worker()
        await commits(cluster, pipeline, 110)
        assert await worker.stop() == 0
        if not commit_has_epoch:
            await librdkafka.commit(
                cluster.brokers[0].address(), pipeline.group, pipeline.input, 110
            )
        await write(cluster, pipeline, 5)
        worker = pipeline.start_worker(bootstrap_servers=cluster.brokers[1].address())
        await commits(cluster, pipeline, 115)
    await in_sync(cluster, pipeline, {1, 2})
    assert (await audit(pipeline, cluster.servers)).duplicates == 0
    assert "from its start" not in worker.log
    assert not worker.events(TRUNCATED)


async def test_a_frozen_leader_and_coordinator_is_left_once_kafka_has_moved_on(
    new_pipeline, cluster, pipeline
):
    await prefer_first_replicas(cluster)
    on_it = {"partitions": 1, "replicas": [1, 0]}
    pipeline = await new_pipeline(cluster.kafka, input=on_it, output=on_it, dead=on_it)
    worker = pipeline.start_worker(**NO_TIMEOUTS)
    await write(cluster, pipeline, 10)
    await commits(cluster, pipeline, 10)
    clock = asyncio.get_running_loop().time
    with frozen(cluster.brokers[1]):
        await leads(cluster, pipeline, 0)
        await write(cluster, pipeline, 10)
        moved = clock()
        await metric_reaches(worker, 'speedread_articles_total{outcome="annotated"}', 20)
        print(f"Articles came out {clock() - moved:.1f} s after the new leader took them.")
        await commits(cluster, pipeline, 20)
    await in_sync(cluster, pipeline, {0, 1})
    assert (await audit(pipeline, cluster.servers)).duplicates == 0


async def prefer_first_replicas(cluster):
    admin = AdminClient({"bootstrap.servers": cluster.servers, **librdkafka.QUIET})
    await asyncio.wrap_future(admin.elect_leaders(ElectionType.PREFERRED))
    await cluster.until("__consumer_offsets", 0, lambda leader, _: leader == 1, "1 to coordinate")


async def test_a_silent_broker_delays_no_start(cluster, pipeline):
    kafka = KafkaSettings(cluster.relayed_servers, request_timeout_seconds=1000)
    clock, waits = asyncio.get_running_loop().time, []
    await write(cluster, pipeline, 10)
    with cluster.links[2].cut():
        # Each start tries the brokers in another order.
        for _ in range(10):
            began = clock()
            async with asyncio.timeout(120):
                await connect(kafka)
                await check_topics(kafka, [pipeline.output])
            waits.append(clock() - began)
        print(f"The slowest of the checks before a start took {max(waits):.1f} s.")
        pipeline.start_worker(bootstrap_servers=cluster.relayed_servers, **NO_TIMEOUTS)
        await commits(cluster, pipeline, 10)
