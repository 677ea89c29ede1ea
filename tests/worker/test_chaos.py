"""Hundreds of overlapping faults, on a cluster of three under load. `make chaos` runs this."""

import asyncio
import contextlib
import os
import random
import signal
import struct
import time
from collections import Counter, defaultdict
from pathlib import Path

import psutil
import pytest

from benchmarks.library.harness import machine
from benchmarks.markdown import table, update_page
from deploy.kafka.client import Client
from tests.worker.clusters import place_group_coordinator
from tests.worker.support import Feed

SEED = int(os.environ.get("CHAOS_SEED", "1"))
FAULTS = int(os.environ.get("CHAOS_FAULTS", "200"))
MEAN_GAP_SECONDS = 0.9
WORKERS, RATE, IN_FLIGHT = 4, 400, 100
SETTINGS = {
    "max_articles_per_second": RATE,
    "max_in_flight": IN_FLIGHT,
    "session_timeout_seconds": 4,
    "drain_timeout_seconds": 5,
    "record_timeout_seconds": 3,
    "request_timeout_seconds": 5,
}
# What is in flight, and what one commit interval holds. The cap lets a second's articles through at
# once.
MOST_DUPLICATES_EACH = IN_FLIGHT + RATE


class Chaos:
    """Each fault is a coroutine that lasts until its victim is back."""

    def __init__(self, pipeline, brokers):
        self.pipeline = pipeline
        self.brokers = brokers
        self.workers = [pipeline.start_worker(**SETTINGS) for _ in range(WORKERS)]
        self.counts = Counter()
        self.most_at_once = self.own_exits = 0
        self.busy = set()
        self.kinds = {
            "Worker killed": (self.kill_worker, 3),
            "Worker frozen, for up to twice its session": (self.freeze_worker, 2),
            "Worker stopped and started, which rebalances twice": (self.restart_worker, 3),
            "Tagging process killed": (self.kill_child, 3),
            "Tagging process hung": (self.hang_child, 3),
            "Broker killed and restarted": (self.restart_broker, 1),
            "Broker frozen": (self.freeze_broker, 1),
        }

    async def run(self, dice):
        weights = [weight for _, weight in self.kinds.values()]
        async with asyncio.TaskGroup() as tasks:
            while self.counts.total() < FAULTS:
                (name,) = dice.choices(list(self.kinds), weights)
                victim, length = dice.randrange(WORKERS * len(self.brokers)), dice.random()
                # The cluster survives the loss of only one broker at a time.
                seat = "a broker" if name.startswith("Broker") else victim % WORKERS
                self.revive()
                if seat in self.busy or (name.startswith("Tagging") and not self.child(seat)):
                    await asyncio.sleep(0.02)
                    continue
                self.busy.add(seat)
                self.counts[name] += 1
                self.most_at_once = max(self.most_at_once, len(self.busy))
                tasks.create_task(self.strike(name, seat, victim, length))
                await asyncio.sleep(dice.expovariate(1 / MEAN_GAP_SECONDS))
        self.revive()

    async def strike(self, name, seat, victim, length):
        fault, _ = self.kinds[name]
        await fault(
            self.brokers[victim % len(self.brokers)] if seat == "a broker" else seat, length
        )
        self.busy.remove(seat)

    def revive(self):
        """Restart a worker that gave up, as Kubernetes would."""
        for seat, worker in enumerate(self.workers):
            if seat not in self.busy and worker.process.poll() is not None:
                self.own_exits += 1
                self.workers[seat] = self.pipeline.start_worker(**SETTINGS)

    def child(self, seat):
        with contextlib.suppress(psutil.Error):
            return next(iter(self.workers[seat].children()), None)

    async def replace(self, seat):
        worker = self.workers[seat] = self.pipeline.start_worker(**SETTINGS)
        while worker.process.poll() is None and not worker.events("assigned"):  # noqa: ASYNC110
            await asyncio.sleep(0.1)

    async def kill_worker(self, seat, length):
        self.workers[seat].kill()
        await self.replace(seat)

    async def restart_worker(self, seat, length):
        await self.workers[seat].stop()
        await self.replace(seat)

    async def freeze_worker(self, seat, length):
        await freeze(self.workers[seat].process, 2 * SETTINGS["session_timeout_seconds"] * length)

    async def kill_child(self, seat, length):
        await self.signal_child(seat, signal.SIGKILL)

    async def hang_child(self, seat, length):
        await self.signal_child(seat, signal.SIGSTOP)

    async def signal_child(self, seat, number):
        if child := self.child(seat):
            with contextlib.suppress(psutil.NoSuchProcess):
                child.send_signal(number)
        await asyncio.sleep(1)

    async def restart_broker(self, broker, length):
        await broker.restart()
        # Time to catch up with its partitions, before the next one goes.
        await asyncio.sleep(4)

    async def freeze_broker(self, broker, length):
        await freeze(broker, 6 * length)
        await asyncio.sleep(4)


async def freeze(process, seconds):
    process.send_signal(signal.SIGSTOP)
    await asyncio.sleep(seconds)
    process.send_signal(signal.SIGCONT)


async def commits_by_partition(pipeline):
    """Every commit that the group made, in order, from Kafka's own log of them."""
    group, topic = pipeline.group.encode(), pipeline.input.encode()
    prefix = b"".join(struct.pack(">h", len(name)) + name for name in (group, topic))
    commits = defaultdict(list)
    for record in await pipeline.kafka.read("__consumer_offsets", exclude_internal_topics=False):
        if record.key[2:].startswith(prefix):
            commits[record.key].append(struct.unpack_from(">2xq", record.value)[0])
    return list(commits.values())


@pytest.mark.chaos
async def test_overlapping_faults_lose_nothing(new_pipeline, three_brokers, capsys):
    kafka = Client(",".join(broker.address() for broker in three_brokers))
    await place_group_coordinator(kafka, [0, 1, 2])
    spread = {"partitions": 6, "copies": 3}
    pipeline = await new_pipeline(kafka, input=spread, output=spread, dead={"copies": 3})
    feed, chaos = Feed(pipeline), Chaos(pipeline, three_brokers)
    for worker in chaos.workers:
        await worker.ready()
    started = time.monotonic()
    async with feed.flowing():
        await chaos.run(random.Random(SEED))
    seconds = time.monotonic() - started
    for worker in chaos.workers:
        await worker.stop()
    pipeline.start_worker()
    duplicates = await feed.audit()

    commits = await commits_by_partition(pipeline)
    assert len(commits) == 6
    assert all(offsets == sorted(offsets) for offsets in commits)
    assert not [worker.log for worker in pipeline.workers if worker.events("unexpected failure")]
    unclean = "some records were published but not committed, and will be repeated"
    crashes = chaos.counts["Worker killed"] + chaos.own_exits
    crashes += sum(len(worker.events(unclean)) for worker in pipeline.workers)
    assert duplicates <= crashes * MOST_DUPLICATES_EACH

    figures = (
        f"Seed {SEED}, on {machine()}: {chaos.counts.total()} faults in {seconds:.0f} s, up to "
        f"{chaos.most_at_once} at once. All {feed.count:,} articles came out, in order, and none "
        f"became a dead letter. None of {sum(map(len, commits)):,} committed offsets moved "
        f"backwards. {crashes} kills and hand-overs with no commit repeated {duplicates:,} "
        f"articles, where the promise allows {MOST_DUPLICATES_EACH} for each. Workers that gave up "
        f"by themselves: {chaos.own_exits}.\n\n"
        + table(["Fault", "Times"], [[name, str(chaos.counts[name])] for name in chaos.kinds])
    )
    with capsys.disabled():
        print(f"\n{figures}")
    if page := os.environ.get("CHAOS_PAGE"):
        update_page(Path(page), {"chaos": figures})
