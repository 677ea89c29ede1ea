"""Tagging processes that die or hang, by chance and through a record."""

import shutil

import pytest

import speedread.catalog
from tests.worker.support import (
    SABOTAGE,
    Feed,
    article,
    fails_with,
    headers_of,
    makes_progress,
    metric,
    metric_reaches,
    output_ids,
    send,
)

DIED = 'speedread_pool_restarts_total{reason="died"}'
TIMED_OUT = 'speedread_pool_restarts_total{reason="timeout"}'


async def test_children_killed_or_hung_by_chance_blame_no_record(pipeline):
    feed = Feed(pipeline)
    worker = pipeline.start_worker(record_timeout_seconds=2)
    async with feed.flowing():
        for kills in (1, 2):
            await makes_progress(worker)
            worker.children()[0].kill()
            await metric_reaches(worker, DIED, kills)
            await makes_progress(worker, 200)
        worker.children()[0].suspend()
        await metric_reaches(worker, TIMED_OUT, 1)
        await makes_progress(worker)
    assert await feed.audit() == 0
    assert len(worker.children()) == 1


async def test_only_the_record_that_fails_by_itself_is_a_dead_letter(pipeline):
    faults = {"CRASH": "crashed", "RAISE": "internal_error", "HANG": "timed_out"}
    values = [article("first")]
    for word in faults:
        values += [article("bad", f"Confidential {word}"), article(f"after-{word.lower()}")]
    await send(pipeline, *values)
    worker = pipeline.start_worker(SABOTAGE, record_timeout_seconds=2, log_level="DEBUG")
    await pipeline.caught_up()

    assert await output_ids(pipeline) == ["after-crash", "after-hang", "after-raise", "first"]
    letters = await pipeline.kafka.read(pipeline.dead)
    assert [letter.value for letter in letters] == values[1::2]
    assert [headers_of(letter)["speedread-error"] for letter in letters] == list(faults.values())
    assert await metric(worker, DIED) >= 2
    assert "Confidential" not in worker.log + str([letter.headers for letter in letters])


async def test_the_timeout_is_for_each_record_of_a_batch(pipeline):
    await send(pipeline, *[article("slow", "SLOW")] * 6)
    worker = pipeline.start_worker(SABOTAGE, record_timeout_seconds=2)
    await pipeline.caught_up()
    assert await output_ids(pipeline) == ["slow"] * 6
    assert await metric(worker, TIMED_OUT) == 0


async def test_a_hung_child_does_not_hold_up_a_stop(pipeline):
    await send(pipeline, article("hangs", "HANG"))
    worker = pipeline.start_worker(
        SABOTAGE, record_timeout_seconds=3600, drain_timeout_seconds=3600
    )
    await metric_reaches(worker, "speedread_in_flight_records", 1)
    assert await worker.stop() == 0
    assert await pipeline.committed() == {}


async def test_a_model_that_fails_to_load_later_stops_the_worker(pipeline):
    await send(pipeline, article("good", "NO MODEL"))
    await fails_with(pipeline.start_worker(SABOTAGE), "the model file is damaged")
    await assert_untouched(pipeline)


@pytest.mark.parametrize("damage", ["at the start", "before a restart"])
async def test_a_truncated_model_stops_the_worker(pipeline, tmp_path, damage):
    model = tmp_path / "model"
    truncated = speedread.catalog.locate("en").read_bytes()[:5000]
    if damage == "at the start":
        model.write_bytes(truncated)
        worker = pipeline.start_worker(model=model)
    else:
        shutil.copy(speedread.catalog.locate("en"), model)
        worker = pipeline.start_worker(model=model)
        await worker.ready()
        worker.children()[0].kill()
        model.write_bytes(truncated)
    await send(pipeline, article("good"))
    await fails_with(worker, str(model))
    await assert_untouched(pipeline)


async def assert_untouched(pipeline):
    assert await pipeline.committed() == {}
    assert await pipeline.kafka.end_offsets(pipeline.dead) == {}
