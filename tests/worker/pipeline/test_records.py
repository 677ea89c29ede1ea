"""What a worker makes of each kind of record and topic."""

import json
import random
import time

from aiokafka.record.default_records import _DefaultRecordBatchBuilderPy

import speedread
from deploy.kafka.client import eventually
from tests.worker.support import (
    HOUR_MS,
    SENTENCE,
    Feed,
    article,
    headers_of,
    metric,
    metric_becomes,
    now_ms,
    output_ids,
    outputs,
    send,
)


async def test_an_article_comes_out_tagged_with_its_key_timestamp_and_headers(pipeline):
    headers = [("trace", b"1"), ("trace", b"2"), ("empty", None)]
    timestamp = now_ms() - 5 * HOUR_MS
    value = article("a1", title="Ünïcode 🙂 in Poland", url="u")
    await send(pipeline, value, key=b"k", partition=2, headers=headers, timestamp_ms=timestamp)
    await send(pipeline, article("keyless"))
    worker = pipeline.start_worker()
    await pipeline.caught_up()

    records = {record.key: record for record in await pipeline.kafka.read(pipeline.output)}
    assert set(records) == {b"k", b"keyless"}
    assert (records[b"k"].timestamp, list(records[b"k"].headers)) == (timestamp, headers)
    message = json.loads(records[b"k"].value)
    assert message["source"] == {
        "topic": pipeline.input,
        "partition": 2,
        "offset": 0,
        "leader_epoch": 0,
    }
    assert (message["id"], message["meta"]) == ("a1", {"url": "u"})
    expected = speedread.load()(f"{message['title']}\n\n{SENTENCE}").entities
    assert expected
    assert [
        (message[each["field"]][each["start"] : each["end"]], each["label"])
        for each in message["entities"]
    ] == [(each.text, each.label) for each in expected]
    assert await worker.stop() == 0


async def test_bad_records_become_dead_letters_and_the_next_is_processed(pipeline):
    bad = {
        "invalid_json": b'{"id": "x", "text": "Confidential',
        "empty_article": article("x", ""),
        "input_too_large": article("x", "Confidential " * 500),
        "unsupported_language": article("x", "Confidential", language="ja"),
        "unsupported_format": b"\x00\x00\x00\x00\x07\x04a1\x18Confidential\x00",
    }
    for number, value in enumerate(bad.values()):
        await send(pipeline, value, key=b"bad", headers=[("trace", b"t")])
        await send(pipeline, article(f"good{number}", "Confidential talks in Oslo."))
    worker = pipeline.start_worker(max_input_bytes=2000, log_level="DEBUG")
    await pipeline.caught_up()

    assert await output_ids(pipeline) == [f"good{number}" for number in range(len(bad))]
    letters = await pipeline.kafka.read(pipeline.dead)
    assert [(letter.key, letter.value) for letter in letters] == [(b"bad", v) for v in bad.values()]
    for number, (letter, code) in enumerate(zip(letters, bad, strict=True)):
        headers = headers_of(letter)
        assert headers.pop("speedread-detail").endswith(".")
        source = f"{pipeline.input}:0:{2 * number}"
        assert headers == {"trace": "t", "speedread-error": code, "speedread-source": source}
        assert await metric(worker, f'speedread_dead_letters_total{{reason="{code}"}}') == 1
    assert [event["code"] for event in worker.events("dead letter")] == list(bad)
    assert "Confidential" not in worker.log + (await worker.get("/metrics"))[1]


async def test_a_compacted_topic_with_holes_and_tombstones(new_pipeline, kafka):
    compact = {"cleanup.policy": "compact"}
    eager = compact | {"segment.ms": "1", "min.cleanable.dirty.ratio": "0"}
    pipeline = await new_pipeline(kafka, input={"config": eager}, output={"config": compact})
    await send(pipeline, article("first"), key=b"kept")
    await send(pipeline, article("old"), article("new"), key=b"corrected")
    await send(pipeline, article("doomed"), None, key=b"deleted")

    async def compacted():
        # Only a closed segment is cleaned, and a new record closes one.
        await send(pipeline, article("last"), key=b"last")
        offsets = {record.offset for record in await kafka.read(pipeline.input)}
        return not offsets & {1, 3}

    await eventually(compacted, "compaction")
    worker = pipeline.start_worker()
    await pipeline.caught_up()

    seen = {
        (record.key, record.value and json.loads(record.value)["id"])
        for record in await kafka.read(pipeline.output)
    }
    assert seen == {
        (b"kept", "first"),
        (b"corrected", "new"),
        (b"deleted", None),
        (b"last", "last"),
    }
    assert await metric(worker, 'speedread_articles_total{outcome="tombstone"}') == 1


async def test_a_transactional_topic_gives_only_committed_records_and_no_false_lag(pipeline):
    async with pipeline.kafka.producer(transactional_id=pipeline.group) as producer:
        for name in ("kept1", "aborted1", "kept2", "aborted2"):
            await producer.begin_transaction()
            await producer.send_and_wait(pipeline.input, article(name), partition=0)
            await (producer.commit_transaction if "kept" in name else producer.abort_transaction)()

    async def last_marker_written():
        return await pipeline.kafka.end_offsets(pipeline.input) == {0: 8}

    await eventually(last_marker_written, "the last marker")
    worker = pipeline.start_worker()
    await pipeline.caught_up()
    assert await output_ids(pipeline) == ["kept1", "kept2"]
    await metric_becomes(worker, 'speedread_consumer_lag_records{partition="0"}', 0)


async def test_every_codec_is_read_and_output_can_be_compressed(pipeline):
    codecs = ["gzip", "lz4", "snappy", "zstd"]
    # Each is beyond the topic's limit until it is compressed, so the codec is really used.
    for codec in codecs:
        value = json.dumps({"id": codec, "text": SENTENCE}) + " " * 2_000_000
        await pipeline.kafka.publish(pipeline.input, [value.encode()], compression_type=codec)
    pipeline.start_worker(compression="zstd")
    await pipeline.caught_up()
    assert await output_ids(pipeline) == codecs


async def test_output_too_large_for_the_topic_drops_its_text_and_then_gives_up(new_pipeline, kafka):
    small = {"config": {"max.message.bytes": "8000"}}
    pipeline = await new_pipeline(kafka, output=small, dead=small)
    # Sizes on both sides of the limit, so that a miscounted byte fails a batch.
    for size in range(7300, 7900, 20):
        await send(pipeline, article(f"edge{size}", "and so " * (size // 7)))
    await send(pipeline, article("long", SENTENCE + "and so on " * 1000))
    await send(pipeline, article("headers", "and so " * 500), headers=[("big", b"h" * 5000)])
    await send(pipeline, article("dense", SENTENCE * 200), key=b"dense", headers=[("trace", b"t")])
    await send(pipeline, None, key=b"k" * 9000)
    await Feed(pipeline).send(300)
    worker = pipeline.start_worker()
    await pipeline.caught_up()

    messages = {message["id"]: message for message in await outputs(pipeline)}
    assert len(messages) == 30 + 2 + 300
    assert {"text" in messages[f"edge{size}"] for size in range(7300, 7900, 20)} == {True, False}
    for name in ("long", "headers"):
        assert messages[name]["text_dropped"] and "text" not in messages[name]
    assert messages["long"]["entities"]
    dropped = sum("text_dropped" in message for message in messages.values())
    assert await metric(worker, "speedread_texts_dropped_total") == dropped

    dense, tombstone = await kafka.read(pipeline.dead)
    assert (dense.key, dense.value, headers_of(dense)["trace"]) == (b"dense", b"", "t")
    for letter, offset in ((dense, 32), (tombstone, 33)):
        headers = headers_of(letter)
        assert headers["speedread-error"] == "output_too_large"
        assert headers["speedread-truncated"] == "true"
        assert headers["speedread-source"] == f"{pipeline.input}:0:{offset}"


async def test_records_that_stricter_topics_would_refuse_do_not_block_the_feed(new_pipeline, kafka):
    pipeline = await new_pipeline(
        kafka,
        input={"config": {"message.timestamp.after.max.ms": str(1000 * HOUR_MS)}},
        output={"config": {"message.timestamp.before.max.ms": str(24 * HOUR_MS)}},
        dead={"config": {"cleanup.policy": "compact"}},
    )
    started = now_ms()
    await send(pipeline, article("future"), timestamp_ms=started + 48 * HOUR_MS)
    await send(pipeline, article("past"), timestamp_ms=started - 48 * HOUR_MS)
    await send(pipeline, b"{keyless")
    async with kafka.producer() as producer:
        batch = producer.create_batch()
        batch.append(key=None, value=None, timestamp=None)
        await (await producer.send_batch(batch, pipeline.input, partition=0))
    pipeline.start_worker()
    await pipeline.caught_up()

    records = await kafka.read(pipeline.output)
    assert sorted(record.key for record in records) == [b"future", b"past"]
    assert all(started <= record.timestamp <= now_ms() for record in records)
    assert len(await kafka.read(pipeline.dead)) == 2


async def test_several_processes_keep_each_partition_in_order(pipeline):
    # Uneven sizes make later batches finish before earlier ones.
    sizes = random.Random(0).choices([1, 1, 1, 300], k=30)
    feed = Feed(pipeline)
    for size in sizes:
        feed.text = SENTENCE * size
        await feed.send(20)
    pipeline.start_worker(processes=3, max_in_flight=40, include_text="false")
    assert await feed.audit() == 0


async def test_the_cap_on_articles_per_second(pipeline):
    worker = pipeline.start_worker(max_articles_per_second=20)
    await worker.ready()
    feed, started = Feed(pipeline), time.monotonic()
    await feed.send(61)
    await worker.finished(61)
    # A lower bound, so no load on the machine can break it.
    assert time.monotonic() - started >= 3
    assert await feed.audit() == 0


async def test_half_an_emoji_in_an_id_still_makes_a_key(pipeline):
    await send(pipeline, article("a\ud83d"))
    pipeline.start_worker()
    await pipeline.caught_up()
    (record,) = await pipeline.kafka.read(pipeline.output)
    assert record.key.decode() == json.loads(record.value)["id"]


async def test_a_header_name_that_is_not_utf_8_is_mended(pipeline):
    class Latin1(str):
        def encode(self, *_):
            return super().encode("latin-1")

    async with pipeline.kafka.producer() as producer:
        batch = producer.create_batch()
        # The compiled builder would encode the name by itself.
        batch._builder = _DefaultRecordBatchBuilderPy(2, 0, 0, -1, -1, 0, 1000)
        batch._set_producer_state = batch._builder.set_producer_state
        for value in (article("a"), b"{bad"):
            batch.append(key=None, value=value, timestamp=None, headers=[(Latin1("clé"), b"v")])
        await (await producer.send_batch(batch, pipeline.input, partition=0))
    pipeline.start_worker()
    await pipeline.caught_up()
    for topic in (pipeline.output, pipeline.dead):
        (record,) = await pipeline.kafka.read(topic)
        assert record.headers[0] == ("cl\ufffd", b"v")
