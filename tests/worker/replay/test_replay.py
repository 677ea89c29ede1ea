"""`speedread-replay`, on dead letters that a real worker wrote."""

import json

from aiokafka import TopicPartition
from aiokafka.admin import RecordsToDelete

from tests.worker.support import SENTENCE, article, output_ids, replay, send


async def drain(pipeline, **settings):
    worker = pipeline.start_worker(**settings)
    await pipeline.caught_up()
    assert await worker.stop() == 0


async def test_letters_go_back_once_each_as_they_first_came(pipeline):
    big = article("big", SENTENCE * 10)
    await send(pipeline, big, key=b"k", partition=2, headers=[("trace", b"t")])
    await send(pipeline, b"{broken", article("big too", SENTENCE * 10))
    await drain(pipeline, max_input_bytes=300)

    waiting = {"input_too_large": 2, "invalid_json": 1, "would be replayed": 3}
    assert await replay(pipeline, "--dry-run") == (0, waiting, "")
    sent = {"input_too_large": 2, "replayed": 2}
    assert await replay(pipeline, "--reason", "input_too_large") == (0, sent, "")
    assert await replay(pipeline) == (0, {"invalid_json": 1, "replayed": 1}, "")
    assert await replay(pipeline) == (0, {"replayed": 0}, "")

    first, again = [
        (record.key, record.value, record.timestamp, record.headers)
        for record in await pipeline.kafka.read(pipeline.input)
        if record.partition == 2
    ]
    assert first == again
    await drain(pipeline)
    assert await output_ids(pipeline) == ["big", "big too"]
    assert await replay(pipeline, "--dry-run") == (
        0,
        {"invalid_json": 1, "would be replayed": 1},
        "",
    )


async def test_a_letter_that_was_cut_down_is_fetched_from_its_source(new_pipeline, kafka):
    pipeline = await new_pipeline(kafka, dead={"config": {"cleanup.policy": "compact"}})
    # Only compression lets these into any topic.
    values = [article(name) + b" " * 2_000_000 for name in ("expired", "kept")]
    async with kafka.producer(compression_type="zstd") as producer:
        for value in values:
            await producer.send_and_wait(pipeline.input, value, partition=1)
    await drain(pipeline, max_input_bytes=1000)
    async with kafka.admin() as admin:
        await admin.delete_records({TopicPartition(pipeline.input, 1): RecordsToDelete(1)})

    code, counts, error = await replay(pipeline)
    assert (code, counts) == (1, {"input_too_large": 1, "replayed": 1})
    assert f"{pipeline.input}:1:0" in error
    await drain(pipeline)
    (record,) = await kafka.read(pipeline.output)
    assert (record.key, json.loads(record.value)["id"]) == (b"kept", "kept")


async def test_a_missing_topic_is_one_line(pipeline):
    code, counts, error = await replay(pipeline, "--dead-letter-topic=absent")
    assert (code, counts) == (2, {})
    assert error == "speedread-replay: no such topic: absent. Create it, or name another\n"


async def test_a_record_that_no_worker_wrote_is_replayed_as_it_is(pipeline):
    async with pipeline.kafka.producer() as producer:
        headers = [("speedread-source", b"elsewhere"), ("speedread-error", b"\xff")]
        await producer.send_and_wait(pipeline.dead, None, key=b"deleted", headers=headers)
    assert await replay(pipeline) == (0, {"unknown": 1, "replayed": 1}, "")
    (record,) = await pipeline.kafka.read(pipeline.input)
    assert (record.key, record.value, record.headers) == (b"deleted", None, ())
