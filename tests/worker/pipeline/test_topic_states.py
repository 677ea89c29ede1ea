"""Topics that expire, vanish, come back, and hold what a client does not expect."""

import json
import signal
from pathlib import Path

import pytest
from aiokafka import TopicPartition
from aiokafka.admin import NewPartitions, RecordsToDelete
from aiokafka.errors import KafkaError

from deploy.kafka.client import eventually
from tests.worker.support import (
    HOUR_MS,
    Feed,
    article,
    delete_topic,
    fails_with,
    headers_of,
    metric,
    metric_becomes,
    now_ms,
    output_ids,
    outputs,
    owns,
    replay,
    send,
)

ONE = {"partitions": 1}
LAG = 'speedread_consumer_lag_records{partition="0"}'


async def commit(pipeline, offset, metadata=""):
    async with pipeline.kafka.consumer(pipeline.input, group_id=pipeline.group) as consumer:
        await consumer.commit({TopicPartition(pipeline.input, 0): (offset, metadata)})


def spoil(partition_folder, word):
    (segment,) = partition_folder.glob("*.log")
    with segment.open("r+b") as file:
        file.seek(segment.read_bytes().index(word))
        file.write(word.upper())


async def test_no_result_is_born_past_its_retention_and_a_replay_restores_the_time(
    new_pipeline, kafka
):
    pipeline = await new_pipeline(kafka, input={"config": {"retention.ms": "-1"}})
    started = now_ms()
    times = {name: started - days * 24 * HOUR_MS for name, days in (("old", 30), ("ageing", 6))}
    await send(pipeline, article("old"), b"{bad", timestamp_ms=times["old"])
    await send(pipeline, article("ageing"), timestamp_ms=times["ageing"])
    await send(pipeline, article("recent"), timestamp_ms=started - HOUR_MS)
    worker = pipeline.start_worker()
    await pipeline.caught_up()

    records = {record.key.decode(): record for record in await kafka.read(pipeline.output)}
    (letter,) = await kafka.read(pipeline.dead)
    for record, name in ((records["old"], "old"), (records["ageing"], "ageing"), (letter, "old")):
        assert record.timestamp >= started
        assert headers_of(record)["speedread-timestamp"] == str(times[name])
    assert (records["recent"].timestamp, records["recent"].headers) == (started - HOUR_MS, ())
    assert await metric(worker, "speedread_timestamps_replaced_total") == 3

    assert (await replay(pipeline))[0] == 0
    again = (await kafka.read(pipeline.input))[-1]
    assert (again.value, again.timestamp, again.headers) == (b"{bad", times["old"], ())


@pytest.mark.parametrize("unseen", [False, True], ids=["watched", "frozen meanwhile"])
async def test_a_recreated_topic_is_read_from_its_start(new_pipeline, kafka, unseen):
    pipeline = await new_pipeline(kafka, input=ONE)
    await kafka.publish(pipeline.input, [article("old")] * 300)
    worker = pipeline.start_worker(max_articles_per_second=200)
    await worker.finished(1)
    if unseen:
        worker.process.send_signal(signal.SIGSTOP)
    await delete_topic(kafka, pipeline.input)
    await kafka.create_topic(pipeline.input)
    names = {f"new{number}" for number in range(400)}
    await kafka.publish(pipeline.input, map(article, names))
    worker.process.send_signal(signal.SIGCONT)

    async def all_out():
        return names <= set(await output_ids(pipeline))

    await eventually(all_out, "all of the new topic", every=0.5)
    await pipeline.caught_up()
    if unseen:
        assert await metric(worker, f'speedread_input_resets_total{{topic="{pipeline.input}"}}')
        assert "the topic was recreated" in worker.log


@pytest.mark.parametrize(("cluster", "first"), [("this", 0), ("another", 3)])
async def test_a_commit_for_an_earlier_topic_is_ignored_unless_a_mirror_made_it(
    new_pipeline, kafka, cluster, first
):
    pipeline = await new_pipeline(kafka, input=ONE)
    await Feed(pipeline).send(5)
    async with kafka.admin() as admin:
        cluster_id = (await admin.describe_cluster())["cluster_id"]
    await commit(pipeline, 3, f"{cluster_id if cluster == 'this' else cluster}/earlier")
    pipeline.start_worker()
    await pipeline.caught_up()
    assert await output_ids(pipeline) == [str(number) for number in range(first, 5)]


async def test_an_offset_past_the_end_is_reported_and_nothing_is_skipped(new_pipeline, kafka):
    pipeline = await new_pipeline(kafka, input=ONE)
    feed = Feed(pipeline)
    await feed.send(5)
    await commit(pipeline, 99)
    worker = pipeline.start_worker()
    assert await feed.audit() == 0
    assert await metric(worker, f'speedread_input_resets_total{{topic="{pipeline.input}"}}') == 1


async def test_records_removed_unread_are_logged_and_counted(new_pipeline, kafka):
    pipeline = await new_pipeline(kafka, input=ONE)
    removed = f'speedread_records_removed_unread_total{{topic="{pipeline.input}"}}'
    feed = Feed(pipeline)

    async def add_and_remove(count, before):
        await feed.send(count)
        async with kafka.admin() as admin:
            await admin.delete_records({TopicPartition(pipeline.input, 0): RecordsToDelete(before)})
        worker = pipeline.start_worker()
        await pipeline.caught_up()
        return worker

    # What was gone before the group began was never its to read.
    worker = await add_and_remove(10, before=10)
    assert await metric(worker, removed) == 0
    assert await worker.stop() == 0
    worker = await add_and_remove(100, before=90)
    assert await metric(worker, removed) == 80
    (event,) = worker.events("Kafka removed records before they were read")
    assert (event["partition"], event["offset"], event["records"]) == (0, 10, 80)
    assert len(await outputs(pipeline)) == 20


async def test_a_marker_that_compaction_has_emptied_is_passed(new_pipeline, kafka):
    eager = {"segment.ms": "1", "min.cleanable.dirty.ratio": "0", "delete.retention.ms": "1"}
    config = eager | {"cleanup.policy": "compact"}
    pipeline = await new_pipeline(kafka, input=ONE | {"config": config})
    # The cleaner keeps the shell of a marker that is all there is of a producer's last epoch.
    # Java's producer leaves such a marker after every transaction.
    async with kafka.producer(transactional_id=pipeline.group) as producer:
        await producer.partitions_for(pipeline.input)
        async with producer.transaction():
            producer._txn_manager.maybe_add_partition_to_txn(TopicPartition(pipeline.input, 0))

    async def trips_aiokafka():
        await send(pipeline, article("last"), key=b"last")
        async with kafka.consumer(pipeline.input, isolation_level="read_committed") as consumer:
            try:
                await consumer.getone()
            except KafkaError as error:
                return "Control batch did not contain any records" in str(error)

    await eventually(trips_aiokafka, "the marker to be emptied", every=0.3)
    pipeline.start_worker()
    await pipeline.caught_up()
    assert set(await output_ids(pipeline)) == {"last"}


async def test_the_lag_counts_what_waits_behind_an_open_transaction(new_pipeline, kafka):
    pipeline = await new_pipeline(kafka, input=ONE)
    worker = pipeline.start_worker()
    async with kafka.producer(transactional_id=pipeline.group) as producer, producer.transaction():
        await producer.send_and_wait(pipeline.input, article("open"))
        await Feed(pipeline).send(500)
        await metric_becomes(worker, LAG, 501)
        await metric_becomes(worker, "speedread_open_transaction_records", 501)
        assert await worker.get("/readyz") == (200, "ok\n")
    await worker.finished(501)
    await metric_becomes(worker, LAG, 0)
    await metric_becomes(worker, "speedread_open_transaction_records", 0)


async def test_a_damaged_batch_is_named_with_the_command_that_passes_it(
    new_pipeline, kafka, broker
):
    pipeline = await new_pipeline(kafka, input=ONE)
    await send(pipeline, article("before"), article("spoilt"), article("after"))
    spoil(Path(broker.data, f"{pipeline.input}-0"), b"spoilt")
    advice = f"--group {pipeline.group} --topic {pipeline.input}:0 --reset-offsets --to-offset 2 "
    await fails_with(pipeline.start_worker(), "from offset 1 to 1", advice)
    assert await pipeline.committed() == {0: 1}

    await commit(pipeline, 2)
    pipeline.start_worker()
    await pipeline.caught_up()
    assert await output_ids(pipeline) == ["after", "before"]


async def test_several_topics_are_read_as_they_grow_and_replayed_to_their_own(new_pipeline, kafka):
    pipeline = await new_pipeline(kafka, input=ONE)
    second = f"{pipeline.group}.second"
    await kafka.create_topic(second)
    both = {"input_topic": f"{pipeline.input}, {second}"}
    await send(pipeline, article("a"))
    worker = pipeline.start_worker(**both)
    await owns(worker, 2)
    async with kafka.admin() as admin:
        await admin.create_partitions({second: NewPartitions(2)})
    await owns(worker, 3)
    async with kafka.producer() as producer:
        for value in (article("b"), b"{bad"):
            await producer.send_and_wait(second, value, partition=1)
    await worker.finished(3)
    sources = {each["id"]: each["source"]["topic"] for each in await outputs(pipeline)}
    assert sources == {"a": pipeline.input, "b": second}
    lag = f'speedread_consumer_lag_records{{partition="1",topic="{second}"}}'
    await metric_becomes(worker, lag, 0)
    assert await worker.stop() == 0
    assert await kafka.committed(pipeline.group, second) == {1: 2}

    assert (await replay(pipeline, **both))[0] == 0
    assert await kafka.end_offsets(second) == {1: 3}


async def test_an_input_topic_that_stays_missing_is_named(pipeline):
    worker = pipeline.start_worker(stall_timeout_seconds=5)
    await worker.ready()
    await delete_topic(pipeline.kafka, pipeline.input)
    await fails_with(worker, "giving up", "an input topic has been missing")


async def test_a_recreated_output_topic_is_written_again(pipeline):
    await send(pipeline, article("before"), key=b"k")
    pipeline.start_worker()
    await pipeline.caught_up()
    await delete_topic(pipeline.kafka, pipeline.output)
    await pipeline.kafka.create_topic(pipeline.output, partitions=3)
    await send(pipeline, article("after"), key=b"k")
    await pipeline.caught_up()
    (record,) = await pipeline.kafka.read(pipeline.output)
    assert json.loads(record.value)["id"] == "after"


async def test_an_output_recreated_with_fewer_partitions_keeps_the_order(new_pipeline, kafka):
    pipeline = await new_pipeline(kafka, output={"partitions": 6})
    feed, worker = Feed(pipeline), pipeline.start_worker()
    await worker.ready()
    await delete_topic(kafka, pipeline.output)
    await feed.send(200)
    await metric_becomes(worker, "speedread_in_flight_records", 200)
    await kafka.create_topic(pipeline.output, partitions=2)
    await feed.send(200)
    assert await feed.audit() == 0
