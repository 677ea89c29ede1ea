"""Starting up, and what the worker says of itself."""

import json
import re
import socket
import time
from collections import Counter
from pathlib import Path

import speedread
from deploy.kafka.client import eventually
from speedread_worker.errors import DEAD_LETTER_REASONS
from tests.worker.support import (
    Feed,
    article,
    delete_topic,
    fails_with,
    outputs,
    owns,
    send,
    turns_unready,
)

DOCS = Path(__file__).parents[2] / "docs"


async def test_metrics_start_at_zero_and_then_agree_with_the_output(pipeline):
    worker = pipeline.start_worker(processes=2)
    await worker.ready()
    tagger = speedread.load()
    before = await worker.metrics()
    for name in (
        "speedread_tokens_total",
        'speedread_articles_total{outcome="dead_letter"}',
        'speedread_pool_restarts_total{reason="died"}',
        *(f'speedread_dead_letters_total{{reason="{code}"}}' for code in DEAD_LETTER_REASONS),
        *(f'speedread_entities_total{{label="{label}"}}' for label in tagger.labels),
    ):
        assert before[name] == 0

    await Feed(pipeline).send(300)
    await send(pipeline, b"{")
    await worker.finished(301)
    await pipeline.caught_up()
    samples, messages = await worker.metrics(), await outputs(pipeline)
    assert samples["speedread_tokens_total"] == sum(each["tokens"] for each in messages) > 0
    labels = Counter(entity["label"] for each in messages for entity in each["entities"])
    for label in tagger.labels:
        assert samples[f'speedread_entities_total{{label="{label}"}}'] == labels[label]
    model = f'engine="{tagger.engine}",language="en",model="{tagger.name}"'
    expected = {
        'speedread_articles_total{outcome="annotated"}': 300,
        'speedread_articles_total{outcome="dead_letter"}': 1,
        'speedread_stage_duration_seconds_count{stage="tag"}': 300,
        'speedread_stage_duration_seconds_count{stage="publish"}': 301,
        "speedread_end_to_end_duration_seconds_count": 301,
        "speedread_in_flight_records": 0,
        "speedread_in_flight_bytes": 0,
        "speedread_pool_processes": 2,
        "speedread_ready": 1,
        f"speedread_model_info{{{model}}}": 1,
    }
    assert {name: samples[name] for name in expected} == expected
    assert (
        samples["speedread_word_cache_hits_total"]
        > samples["speedread_word_cache_misses_total"]
        > 0
    )
    for name in ("speedread_cpu_seconds_total", "speedread_resident_memory_bytes"):
        assert samples[f'{name}{{process="main"}}'] > 0 < samples[f'{name}{{process="pool"}}']

    async def lag_series():
        return [name for name in await worker.metrics() if "consumer_lag" in name]

    await eventually(lag_series, "a lag")
    served = set(re.findall(r"# TYPE (\w+)", (await worker.get("/metrics"))[1]))
    assert served == set(
        re.findall(r"^\| `(speedread_\w+)[`{]", (DOCS / "metrics.md").read_text(), re.M)
    )
    assert (await worker.get("/nothing"))[0] == 404
    assert await worker.stop() == 0
    assert {json.loads(line)["logger"].partition(".")[0] for line in worker.log.splitlines()} <= {
        "speedread_worker",
        "aiokafka",
    }


async def test_a_worker_with_no_partitions_is_ready_reports_no_lag_and_takes_over(
    new_pipeline, kafka
):
    pipeline = await new_pipeline(kafka, input={"partitions": 1})
    workers = [pipeline.start_worker() for _ in range(2)]
    for worker in workers:
        await worker.ready()

    async def one_owner():
        lags = [any("consumer_lag" in name for name in await each.metrics()) for each in workers]
        return lags.count(True) == 1 and lags

    lags = await eventually(one_owner, "one worker to report the lag")
    assert await workers[lags.index(True)].stop() == 0
    await owns(workers[lags.index(False)], 1)
    feed = Feed(pipeline)
    await feed.send(10)
    assert await feed.audit() == 0


async def test_a_missing_topic_is_named_and_nothing_is_committed(new_pipeline, kafka):
    pipeline = await new_pipeline(kafka, output=None)
    await send(pipeline, article("a"))
    await fails_with(pipeline.start_worker(), f"no such topic: {pipeline.output}")
    assert await pipeline.committed() == {}
    assert await kafka.end_offsets(pipeline.dead) == {}


async def test_an_output_topic_deleted_under_the_worker_stops_it(pipeline):
    await send(pipeline, article("before"))
    worker = pipeline.start_worker(stall_timeout_seconds=6)
    await pipeline.caught_up()
    await delete_topic(pipeline.kafka, pipeline.output)
    await send(pipeline, article("after"))
    await fails_with(worker, "giving up", "has not acknowledged output")
    assert await pipeline.committed() == {0: 1}
    assert await pipeline.kafka.end_offsets(pipeline.dead) == {}


async def test_a_port_in_use_and_a_misspelt_variable_are_named(pipeline):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        worker = pipeline.start_worker(http_port=taken.getsockname()[1], proceses=2)
        assert await worker.exit_code() == 1
    assert "did you mean SPEEDREAD_PROCESSES?" in worker.log
    assert "SPEEDREAD_HTTP_PORT" in worker.log


async def test_a_worker_whose_first_hundred_records_all_fail_is_unready_and_says_why(pipeline):
    worker = pipeline.start_worker(text_field="bodyy")
    await pipeline.kafka.publish(pipeline.input, [article("a")] * 99)
    await worker.finished(99)
    assert await worker.get("/readyz") == (200, "ok\n")
    await send(pipeline, article("a"))
    reason = await turns_unready(worker)
    assert "first 100 records" in reason and "empty_article" in reason
    assert "SPEEDREAD_TEXT_FIELD" in reason

    # One article shows that the settings can work, and later letters are the feed's fault.
    await send(pipeline, article("good", bodyy="Talks in Oslo."))
    await worker.ready()
    await pipeline.kafka.publish(pipeline.input, [article("a")] * 150)
    await worker.finished(251)
    assert await worker.get("/readyz") == (200, "ok\n")


async def test_a_body_that_is_not_read_is_counted_and_named_once(pipeline):
    value = article("a", title="Talks in Oslo")
    await send(pipeline, value, value)
    worker = pipeline.start_worker(text_field="bodyy")
    assert (await worker.finished(2))["speedread_unread_bodies_total"] == 2
    assert worker.log.count("looks like an article's body") == 1


async def test_lingering_gathers_a_trickle_but_does_not_slow_a_backlog(pipeline):
    # Each of these takes a fetch of its own.
    await send(pipeline, *[article("a") + b" " * 900_000] * 12)
    worker = pipeline.start_worker(linger_seconds=1)
    await worker.ready()
    started = time.monotonic()
    await worker.finished(12)
    backlog, started = time.monotonic() - started, time.monotonic()
    for number in range(4):
        await send(pipeline, article("b"))
        await worker.finished(13 + number)
    assert time.monotonic() - started >= 3
    assert backlog < 11
