"""The time from a producer's `send` to a consumer's receipt of the annotated article."""

import asyncio
import statistics
import time

from aiokafka import AIOKafkaConsumer

from benchmarks.library.harness import table
from benchmarks.worker.rig import PATIENCE_SECONDS, Rig, cpu_seconds

# Name, articles per second, seconds to warm the broker's JVM and the word cache, seconds measured.
LOADS = [("200 articles/s", 200, 10, 30), ("Lone articles, 4 a second", 4, 0, 10)]


async def _delays(
    rig: Rig, topic: str, outputs: AIOKafkaConsumer, per_second: int, count: int
) -> list[float]:
    sent: list[float] = []
    delays = [0.0] * count
    values = iter(list(rig.values(count)))
    async with asyncio.timeout(PATIENCE_SECONDS):
        sending = asyncio.create_task(
            rig.send_steadily(topic, values, per_second, lambda: sent.append(time.perf_counter()))
        )
        while not all(delays):
            for records in (await outputs.getmany(timeout_ms=500)).values():
                now = time.perf_counter()
                for record in records:
                    delays[int(record.key)] = now - sent[int(record.key)]
        await sending
    return delays


async def report(rig: Rig) -> dict[str, str]:
    names, rows = await rig.topics("latency"), []
    async with rig.worker(names) as worker, rig.kafka.consumer(names.output_topic) as outputs:
        for name, per_second, warm, measured in LOADS:
            before = sum(cpu_seconds(worker))
            count = per_second * (warm + measured)
            delays = await _delays(rig, names.input_topic, outputs, per_second, count)
            cores = (sum(cpu_seconds(worker)) - before) / (warm + measured)
            delays = delays[per_second * warm :]
            cuts = statistics.quantiles(delays, n=100, method="inclusive")
            figures = [f"{each * 1000:.1f}" for each in (cuts[49], cuts[98], max(delays))]
            rows.append([name, f"{len(delays):,}", *figures, f"{cores:.2f}"])
    header = ["Load", "Articles", "Median, ms", "p99, ms", "Most, ms", "Worker's cores"]
    return {"latency": table(header, rows)}
