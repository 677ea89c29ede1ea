"""A numbered feed, and the audit of what a worker made of it."""

import asyncio
import contextlib
import json
import sys
import time
import uuid
from collections import Counter, defaultdict
from pathlib import Path

from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from deploy.kafka.client import eventually

SENTENCE = "Marta Kowalczyk of Siemens flew from Warsaw to Nairobi on Tuesday. "
HOUR_MS = 3_600_000
REPLAY = "import sys; from speedread_worker.replay import main; sys.exit(main())"
SABOTAGE = {"PYTHONPATH": str(Path(__file__).with_name("sabotage"))}


def article(name, text=SENTENCE, **fields):
    return json.dumps({"id": name, "text": text, **fields}).encode()


def now_ms():
    return int(time.time() * 1000)


async def configure(kafka, topic, config):
    async with kafka.admin() as admin:
        await admin.alter_configs([ConfigResource(ConfigResourceType.TOPIC, topic, config)])
    # The broker learns of changes in order, so once it knows this topic it knows that change.
    await kafka.create_topic(f"marker-{uuid.uuid4()}")


async def delete_topic(kafka, topic):
    async with kafka.admin() as admin:
        await admin.delete_topics([topic])

        async def deleted():
            return topic not in await admin.list_topics()

        await eventually(deleted, "the deletion")


def headers_of(record):
    return {name: value and value.decode() for name, value in record.headers}


async def send(pipeline, *values, partition=0, **options):
    async with pipeline.kafka.producer() as producer:
        for value in values:
            await producer.send_and_wait(pipeline.input, value, partition=partition, **options)


async def outputs(pipeline):
    return [json.loads(record.value) for record in await pipeline.kafka.read(pipeline.output)]


async def output_ids(pipeline):
    return sorted(message["id"] for message in await outputs(pipeline))


async def fails_with(worker, *phrases):
    """The worker exits by itself, and one line of its log has all these phrases."""
    assert await worker.exit_code() == 1
    assert not worker.events("unexpected failure")
    ours = [line for line in worker.log.splitlines() if '"speedread_worker.main"' in line]
    assert any(all(phrase in line for phrase in phrases) for line in ours)


async def replay(pipeline, *flags, **changes):
    """The exit code of `speedread-replay`, the counts that it prints, and its errors."""
    chosen = pipeline.settings | changes
    settings = [f"--{name.replace('_', '-')}={value}" for name, value in chosen.items()]
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-c", REPLAY, *settings, *flags),
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.PIPE,
    )
    out, err = await asyncio.wait_for(process.communicate(), 180)
    counts = {line[10:]: int(line[:8]) for line in out.decode().splitlines()}
    return process.returncode, counts, err.decode()


class Feed:
    """Articles numbered from 0, over a few keys, so that each key's order can be checked."""

    def __init__(self, pipeline):
        self.pipeline = pipeline
        self.count = 0
        self.text = SENTENCE
        self.padding = 0

    async def _send(self, producer, count):
        deliveries = []
        for _ in range(count):
            key = b"key-%d" % (self.count % 17)
            value = article(str(self.count), self.text) + b" " * self.padding
            deliveries.append(await producer.send(self.pipeline.input, value, key))
            self.count += 1
        await asyncio.gather(*deliveries)

    async def send(self, count):
        async with self.pipeline.kafka.producer() as producer:
            await self._send(producer, count)

    @contextlib.asynccontextmanager
    async def flowing(self):
        """Send about 500 articles a second while the block runs."""
        stop = asyncio.Event()

        async def flow():
            async with self.pipeline.kafka.producer() as producer:
                while not stop.is_set():
                    await self._send(producer, 10)
                    await asyncio.sleep(0.02)

        task = asyncio.create_task(flow())
        try:
            yield
        except BaseException:
            task.cancel()
            raise
        stop.set()
        await asyncio.wait_for(task, 120)

    async def audit(self):
        """Check that nothing is lost, reordered or altered. Returns the number of duplicates."""
        pipeline = self.pipeline
        await pipeline.caught_up()
        copies, first, by_key = Counter(), {}, defaultdict(list)
        latest = {}
        for record in await pipeline.kafka.read(pipeline.output):
            message = json.loads(record.value)
            number, source = int(message["id"]), message["source"]
            whole = (record.key, record.value, record.timestamp, record.headers, record.partition)
            assert first.setdefault(number, whole) == whole, "a duplicate differs"
            copies[number] += 1
            if copies[number] == 1:
                by_key[record.key].append(number)
                route = (source["partition"], record.partition)
                assert source["offset"] > latest.get(route, -1), "a partition's order changed"
                latest[route] = source["offset"]
        assert sorted(copies) == list(range(self.count))
        assert all(numbers == sorted(numbers) for numbers in by_key.values())
        assert await pipeline.kafka.end_offsets(pipeline.dead) == {}
        return copies.total() - self.count


async def metric(worker, name):
    return (await worker.metrics()).get(name, 0)


async def metric_reaches(worker, name, value):
    async def reached():
        return await metric(worker, name) >= value

    await eventually(reached, f"{name} to reach {value}")


async def metric_becomes(worker, name, value):
    async def equal():
        return (await worker.metrics()).get(name) == value

    await eventually(equal, f"{name} to be {value}")


async def makes_progress(worker, articles=50):
    name = 'speedread_articles_total{outcome="annotated"}'
    await metric_reaches(worker, name, await metric(worker, name) + articles)


async def owns(worker, partitions):
    async def settled():
        return await metric(worker, "speedread_assigned_partitions") == partitions

    await eventually(settled, f"the worker to own {partitions} partitions")


async def turns_unready(worker):
    async def reason():
        status, text = await worker.get("/readyz")
        return status == 503 and text

    return await eventually(reason, "readiness to drop")


# With the rate capped, the promised bound on duplicates is a number: what is in flight, and what
# one commit interval holds. The cap lets a second's articles through at once, and a second
# window allows for a slow commit on a busy machine.
CAPPED = {"max_articles_per_second": 100, "max_in_flight": 40, "commit_interval_seconds": 0.2}
MOST_DUPLICATES = 40 + 2 * 100
