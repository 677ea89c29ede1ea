"""Hundreds of overlapping faults, on a cluster of three under load. `make chaos` runs this.

CHAOS_SEED holds one seed or several, and CHAOS_FAULTS the faults for each. CHAOS_CAREFUL turns on
the second reading, and CHAOS_MODEL names another model.
"""

import asyncio
import contextlib
import itertools
import os
import random
import signal
import struct
import time
from collections import Counter, defaultdict, deque
from pathlib import Path

import psutil
import pytest

from benchmarks.library.harness import machine
from benchmarks.markdown import table, update_page
from tests.worker import librdkafka
from tests.worker.clusters import RelayedCluster, frozen, place_group_coordinator
from tests.worker.relay import ANSWER, REQUEST
from tests.worker.support import SENTENCE, article
from tests.worker.survivors import audit

SEEDS = [int(seed) for seed in os.environ.get("CHAOS_SEED", "1").replace(",", " ").split()]
FAULTS = int(os.environ.get("CHAOS_FAULTS", "200"))
CAREFUL = os.environ.get("CHAOS_CAREFUL", "") not in ("", "0", "false")
MEAN_GAP_SECONDS = 0.4
BROKER_SESSION_SECONDS = 6
# Faults that strike a pipeline at a standstill would prove nothing.
MOST_WITH_NO_OUTPUT = 4
WORKERS, BROKERS, RATE, IN_FLIGHT = 3, 3, 400, 100
ARTICLES_A_SECOND = 10 if CAREFUL else 50
SETTINGS = {
    "max_articles_per_second": RATE,
    "max_in_flight": IN_FLIGHT,
    "session_timeout_seconds": 6,
    "drain_timeout_seconds": 5,
    "record_timeout_seconds": 3,
    "request_timeout_seconds": 5,
    "model": os.environ.get("CHAOS_MODEL", ""),
} | ({"careful": "true", "force_language": "en"} if CAREFUL else {})
UNCLEAN = {"unclean.leader.election.enable": "true", "min.insync.replicas": "1"}
SAFE = {"min.insync.replicas": "2"}
# What is in flight, and what one commit interval holds. The cap lets a second's articles through at
# once.
MOST_DUPLICATES_EACH = IN_FLIGHT + RATE


class Chaos:
    """Each fault is a coroutine that lasts until its victim is back."""

    def __init__(self, pipeline, cluster):
        self.pipeline = pipeline
        self.cluster = cluster
        self.workers = [self.start_worker() for _ in range(WORKERS)]
        self.counts = Counter()
        self.most_at_once = self.own_exits = 0
        self.busy = set()
        self.output_seen = deque([-1], MOST_WITH_NO_OUTPUT)
        # Each fault, what it strikes, and its weight.
        self.kinds = {
            "Worker killed": (self.kill_worker, "worker", 1),
            "Worker frozen, for up to twice its session": (self.freeze_worker, "worker", 1),
            "Worker stopped and started": (self.restart_worker, "worker", 1),
            "Tagging process killed": (self.kill_child, "worker", 2),
            "Tagging process hung": (self.hang_child, "worker", 1),
            "Broker killed and restarted": (self.restart_broker, "broker", 1),
            "Broker frozen": (self.freeze_broker, "broker", 2),
            "Broker cut off from the controller": (self.isolate_broker, "broker", 2),
            "Unclean election": (self.elect_uncleanly, "broker", 4),
            "Link to a broker cut": (self.cut_link, "link", 3),
            "All connections to a broker dropped": (self.drop_connections, "link", 4),
            "Up to 8 produce requests dropped in a row": (self.drop_requests, "link", 4),
            "Up to 8 acknowledgements dropped in a row": (self.drop_answers, "link", 4),
        }

    def start_worker(self):
        return self.pipeline.start_worker(
            bootstrap_servers=self.cluster.relayed_servers, **SETTINGS
        )

    async def run(self, dice):
        weights = [weight for *_, weight in self.kinds.values()]
        struck_at = time.monotonic()
        async with asyncio.TaskGroup() as tasks:
            while self.counts.total() < FAULTS:
                (name,) = dice.choices(list(self.kinds), weights)
                fault, target, _ = self.kinds[name]
                victim = dice.randrange(WORKERS if target == "worker" else BROKERS)
                # The output survives only one fault among the brokers at a time.
                seat = target, None if target == "broker" else victim
                self.revive()
                if not self.may_strike(name, seat):
                    assert time.monotonic() - struck_at < 300, "the pipeline has not recovered"
                    await asyncio.sleep(0.05)
                    continue
                struck_at = time.monotonic()
                self.output_seen.append(self.output())
                self.busy.add(seat)
                self.counts[name] += 1
                self.most_at_once = max(self.most_at_once, len(self.busy))
                tasks.create_task(self.strike(seat, fault(victim, dice.random())))
                await asyncio.sleep(dice.expovariate(1 / MEAN_GAP_SECONDS))
        self.revive()

    def output(self):
        return sum(link.acknowledged for link in self.cluster.links)

    def may_strike(self, name, seat):
        if seat in self.busy or self.output() == self.output_seen[0]:
            return False
        if name.startswith("Tagging"):
            return self.child(seat[1])
        # On a busy machine a worker is slow to start, and soon none would be left.
        return not name.startswith("Worker") or all(kind != "worker" for kind, _ in self.busy)

    async def strike(self, seat, fault):
        await fault
        if seat[0] == "broker":
            await self.until_all_in_sync()
        self.busy.remove(seat)

    async def until_all_in_sync(self):
        for topic, copies in ((self.pipeline.input, 2), (self.pipeline.output, 3)):
            for witness in range(BROKERS):
                await self.cluster.until(
                    topic, witness, lambda _, now, n=copies: len(now) == n, "replicas to catch up"
                )

    def revive(self):
        """Restart a worker that gave up, as Kubernetes would."""
        for seat, worker in enumerate(self.workers):
            if ("worker", seat) not in self.busy and worker.process.poll() is not None:
                self.own_exits += 1
                self.workers[seat] = self.start_worker()

    def child(self, seat):
        with contextlib.suppress(psutil.Error):
            return next(iter(self.workers[seat].children()), None)

    async def replace(self, seat):
        worker = self.workers[seat] = self.start_worker()
        while worker.process.poll() is None and not worker.events("assigned"):  # noqa: ASYNC110
            await asyncio.sleep(0.1)

    async def kill_worker(self, seat, length):
        self.workers[seat].kill()
        await self.replace(seat)

    async def restart_worker(self, seat, length):
        await self.workers[seat].stop()
        await self.replace(seat)

    async def freeze_worker(self, seat, length):
        with frozen(self.workers[seat].process):
            await asyncio.sleep(2 * SETTINGS["session_timeout_seconds"] * length)

    async def kill_child(self, seat, length):
        await self.signal_child(seat, signal.SIGKILL)

    async def hang_child(self, seat, length):
        await self.signal_child(seat, signal.SIGSTOP)

    async def signal_child(self, seat, number):
        if child := self.child(seat):
            with contextlib.suppress(psutil.NoSuchProcess):
                child.send_signal(number)
        await asyncio.sleep(1)

    async def restart_broker(self, node, length):
        await self.cluster.brokers[node].restart()

    async def freeze_broker(self, node, length):
        with frozen(self.cluster.brokers[node]):
            await asyncio.sleep(2 * BROKER_SESSION_SECONDS * length)

    async def isolate_broker(self, node, length):
        with self.cluster.controller_links[node].cut():
            await asyncio.sleep(BROKER_SESSION_SECONDS * (1 + length))

    async def elect_uncleanly(self, witness, length):
        """One of the other two falls behind, and is then all that is left of some partitions."""
        cluster, topic = self.cluster, self.pipeline.input
        ahead, behind = sorted(set(range(BROKERS)) - {witness}, reverse=length < 0.5)
        with contextlib.ExitStack() as later:
            with frozen(cluster.brokers[behind]):
                await cluster.until(topic, witness, lambda _, now: behind not in now, "a lag")
                await self.until_nearly_caught_up()
                later.enter_context(frozen(cluster.brokers[ahead]))
            await cluster.until(
                topic, witness, lambda leader, _: leader in (behind, witness), "an election"
            )

    async def until_nearly_caught_up(self):
        """Give the workers some time to read what an election is about to take back."""
        for _ in range(6):
            await asyncio.sleep(2)
            with contextlib.suppress(OSError, RuntimeError, TimeoutError):
                async with asyncio.timeout(1):
                    samples = [
                        await worker.metrics()
                        for worker in self.workers
                        if worker.events("assigned")
                    ]
                lags = [
                    lag for each in samples for name, lag in each.items() if "consumer_lag" in name
                ]
                if lags and sum(lags) < ARTICLES_A_SECOND:
                    return

    async def cut_link(self, node, length):
        with self.cluster.links[node].cut():
            # Mostly brief, since no worker gets far while any broker is out of its reach.
            await asyncio.sleep(7 * length**4)

    async def drop_connections(self, node, length):
        self.cluster.links[node].hang_up()
        await asyncio.sleep(0.2)

    async def drop_requests(self, node, length, where=REQUEST):
        left = self.cluster.links[node].fail_produce(where, 1 + int(8 * length))
        deadline = time.monotonic() + 2
        while left and time.monotonic() < deadline:  # noqa: ASYNC110
            await asyncio.sleep(0.1)

    async def drop_answers(self, node, length):
        await self.drop_requests(node, length, ANSWER)


@contextlib.asynccontextmanager
async def flowing(servers, topic):
    """Articles over a few keys, one in ten of them long. A retry may write one twice."""
    writer = librdkafka.producer(servers, linger_ms=20, request_timeout_ms=3000, max_in_flight=1)

    async def flow():
        for number in itertools.count():
            text = SENTENCE * (1 if number % 10 else 30)
            writer.produce(topic, article(str(number), text), b"key-%d" % (number % 17))
            writer.poll(0)
            if not number % 10:
                await asyncio.sleep(10 / ARTICLES_A_SECOND)

    task = asyncio.create_task(flow())
    try:
        yield
    finally:
        task.cancel()
    assert not await asyncio.to_thread(writer.flush, 300)


async def commits_by_partition(pipeline, servers):
    """Every offset and epoch that the group committed, in order, from Kafka's own log of them."""
    group, topic = pipeline.group.encode(), pipeline.input.encode()
    prefix = b"".join(struct.pack(">h", len(name)) + name for name in (group, topic))
    commits = defaultdict(list)
    for record in await librdkafka.read(servers, "__consumer_offsets"):
        if record.key[2:].startswith(prefix):
            commits[int.from_bytes(record.key[-4:])].append(
                struct.unpack_from(">2xqi", record.value)
            )
    return commits


async def one_run(new_pipeline, cluster, seed):
    """Returns its figures, the count of each fault, and the most that overlapped."""
    pipeline = await new_pipeline(
        cluster.kafka,
        input={"partitions": 6, "copies": 2, "config": UNCLEAN},
        output={"partitions": 6, "copies": 3, "config": SAFE},
        dead={"copies": 3, "config": SAFE},
    )
    chaos = Chaos(pipeline, cluster)
    for worker in chaos.workers:
        await worker.ready()
    started = time.monotonic()
    async with flowing(cluster.servers, pipeline.input):
        await chaos.run(random.Random(seed))
    seconds = time.monotonic() - started
    for link in cluster.links:
        link.fail_produce(REQUEST, 0)
    for worker in chaos.workers:
        await worker.stop()
    during = len(await librdkafka.read(cluster.servers, pipeline.output))
    last = pipeline.start_worker(**SETTINGS | {"max_articles_per_second": 0})
    found = await audit(pipeline, cluster.servers)
    await last.stop()

    commits = await commits_by_partition(pipeline, cluster.servers)
    assert len(commits) == 6
    for partition, made in commits.items():
        for (offset, epoch), (following, _) in itertools.pairwise(made):
            went_back_without_cause = following < offset and (
                (partition, epoch, offset - 1) in found.survivors
            )
            assert not went_back_without_cause, (partition, made)
    assert not [worker.log for worker in pipeline.workers if worker.events("unexpected failure")]
    assert not [worker.log for worker in pipeline.workers if "from its start" in worker.log]
    unclean = "some records were published but not committed, and will be repeated"
    crashes = chaos.counts["Worker killed"] + chaos.own_exits
    crashes += sum(len(worker.events(unclean)) for worker in pipeline.workers)
    assert found.duplicates <= crashes * MOST_DUPLICATES_EACH
    figures = Counter(
        seconds=round(seconds),
        survivors=len(found.survivors),
        during=during,
        lost=len(found.lost_by_kafka),
        truncations=sum(worker.log.count("its log diverged") for worker in pipeline.workers),
        commits=sum(map(len, commits.values())),
        crashes=crashes,
        duplicates=found.duplicates,
        own_exits=chaos.own_exits,
    )
    print(f"Seed {seed}: {dict(figures)}", flush=True)
    return figures, Counter({name: chaos.counts[name] for name in chaos.kinds}), chaos.most_at_once


def report(seeds, total, counts, most_at_once):
    return (
        f"Seeds {', '.join(map(str, seeds))}, on {machine()}: {counts.total():,} faults in "
        f"{total['seconds']:,} s, up to {most_at_once} at once. All {total['survivors']:,} "
        "articles that stayed in the log came out, in order, and none became a dead letter. "
        f"Elections took back {total['lost']:,} that had been read. {total['crashes']} kills "
        f"and hand-overs with no commit repeated {total['duplicates']:,} articles, where the "
        f"promise allows {MOST_DUPLICATES_EACH} for each. Workers that gave up by themselves: "
        f"{total['own_exits']}.\n\n"
        + table(["Fault", "Times"], [[name, str(times)] for name, times in counts.items()])
    )


@pytest.mark.chaos
async def test_overlapping_faults_lose_nothing(kafka_installed, new_pipeline, capsys):
    total, counts, most_at_once = Counter(), Counter(), 0
    with contextlib.ExitStack() as stack, capsys.disabled():
        cluster = RelayedCluster(stack, apart=True, session_ms=1000 * BROKER_SESSION_SECONDS)
        await place_group_coordinator(cluster.kafka, [0, 1, 2], SAFE)
        for done, seed in enumerate(SEEDS, 1):
            figures, faults, at_once = await one_run(new_pipeline, cluster, seed)
            total.update(figures)
            counts.update(faults)
            most_at_once = max(most_at_once, at_once)
            text = report(SEEDS[:done], total, counts, most_at_once)
            if page := os.environ.get("CHAOS_PAGE"):
                update_page(Path(page), {"chaos": text})
        print(f"\n{text}")
