"""Workers that die, freeze, come and go."""

import signal
import sys

import psutil

from deploy.kafka.client import eventually
from tests.worker.support import (
    CAPPED,
    MOST_DUPLICATES,
    Feed,
    makes_progress,
    metric,
    metric_reaches,
    owns,
)

BRIEF_SESSION = {"session_timeout_seconds": 3}


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


async def test_kill_9_again_and_again_loses_nothing_and_leaves_no_children(pipeline):
    feed = Feed(pipeline)
    for life in range(4):
        await feed.send(2500)
        worker = pipeline.start_worker(processes=2, max_in_flight=100, **BRIEF_SESSION)
        await worker.finished(300 + 250 * life)
        children = worker.children()
        assert len(children) == 2
        if sys.platform == "linux":
            children[0].suspend()
        worker.kill()
        await eventually(lambda: all(map(ended, children)), "the children to end")  # noqa: B023
    pipeline.start_worker()
    await feed.audit()


async def test_duplicates_after_a_kill_are_bounded(pipeline):
    feed = Feed(pipeline)
    await feed.send(600)
    worker = pipeline.start_worker(**CAPPED, **BRIEF_SESSION)
    await worker.finished(MOST_DUPLICATES + 70)
    worker.kill()
    pipeline.start_worker()
    assert await feed.audit() <= MOST_DUPLICATES


async def test_a_replayed_record_is_the_same_bytes(pipeline):
    feed = Feed(pipeline)
    await feed.send(200)
    worker = pipeline.start_worker(commit_interval_seconds=3600, **BRIEF_SESSION)
    await worker.finished(200)
    worker.kill()
    pipeline.start_worker(processes=2, max_in_flight=7)
    assert await feed.audit() >= 200


async def test_scaling_out_and_in_under_load_repeats_nothing(pipeline):
    feed = Feed(pipeline)
    # No commit comes from the timer, so each hand-over must make its own.
    rare_commits = {"commit_interval_seconds": 3600}
    async with feed.flowing():
        workers = [pipeline.start_worker(**rare_commits)]
        await makes_progress(workers[0])
        workers += [pipeline.start_worker(**rare_commits) for _ in range(2)]
        for worker in workers:
            await owns(worker, 1)
            await makes_progress(worker)
        for worker in workers[:2]:
            worker.process.send_signal(signal.SIGTERM)
        assert [await worker.exit_code() for worker in workers[:2]] == [0, 0]
        await owns(workers[2], 3)
        await makes_progress(workers[2])
    assert await workers[2].stop() == 0
    pipeline.start_worker()
    assert await feed.audit() == 0


async def test_a_stop_in_the_middle_of_a_backlog_repeats_nothing(pipeline):
    feed = Feed(pipeline)
    for number in (signal.SIGTERM, signal.SIGINT):
        await feed.send(4000)
        worker = pipeline.start_worker(commit_interval_seconds=3600, max_in_flight=200)
        await worker.finished(200)
        children = worker.children()
        # As a terminal or an init system does, signal every process.
        for process in (*children, worker.process):
            process.send_signal(number)
        assert await worker.exit_code() == 0
        assert all(map(ended, children))
        assert not worker.events("replacing a tagging process")
        published = await pipeline.kafka.end_offsets(pipeline.output)
        assert sum((await pipeline.committed()).values()) == sum(published.values())
    pipeline.start_worker()
    assert await feed.audit() == 0


async def test_a_worker_frozen_past_its_session_and_resumed(new_pipeline, kafka):
    pipeline = await new_pipeline(kafka, input={"partitions": 2})
    feed = Feed(pipeline)
    frozen = pipeline.start_worker(**CAPPED, **BRIEF_SESSION)
    other = pipeline.start_worker(max_in_flight=40)
    await owns(frozen, 1)
    await owns(other, 1)
    async with feed.flowing():
        await makes_progress(frozen, MOST_DUPLICATES + 70)
        frozen.process.send_signal(signal.SIGSTOP)
        await owns(other, 2)
        await makes_progress(other, 500)
        frozen.process.send_signal(signal.SIGCONT)
        await owns(other, 1)
        await owns(frozen, 1)
        await makes_progress(frozen)
    await frozen.stop()
    # Before it learns that it was expelled, it may use one more second's allowance.
    assert await feed.audit() <= MOST_DUPLICATES + CAPPED["max_articles_per_second"]


async def test_a_worker_that_wakes_to_an_empty_group_moves_no_commit_back(new_pipeline, kafka):
    pipeline = await new_pipeline(kafka, input={"partitions": 1})
    feed = Feed(pipeline)
    await feed.send(50)
    frozen = pipeline.start_worker(commit_interval_seconds=3600, **BRIEF_SESSION)
    await frozen.finished(50)
    frozen.process.send_signal(signal.SIGSTOP)
    await feed.send(500)
    other = pipeline.start_worker()
    await pipeline.caught_up()
    assert await other.stop() == 0

    frozen.process.send_signal(signal.SIGCONT)
    await metric_reaches(frozen, "speedread_rebalances_total", 2)
    assert await metric(frozen, "speedread_commit_failures_total") == 1
    assert await pipeline.committed() == {0: 550}
