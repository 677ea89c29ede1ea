"""CPU time for a backlog: the worker, beside the two things that it cannot do without."""

import asyncio
import json
import time

from aiokafka import AIOKafkaConsumer

import speedread
from benchmarks.library.harness import in_fresh_process, rate, table
from benchmarks.worker.rig import PATIENCE_SECONDS, SCRAPE_SECONDS, Rig, cpu_seconds, require
from benchmarks.worker.sizing import Costs, calculation
from deploy.kafka.client import Client
from speedread.articles import Annotator, AnnotatorOptions

PASSES = 23


def pass_through(servers: str, source: str, target: str, count: int) -> float:
    """CPU seconds to copy records with aiokafka: no pool, no commits and no metrics."""

    async def copy() -> None:
        consumer = AIOKafkaConsumer(source, bootstrap_servers=servers, auto_offset_reset="earliest")
        async with consumer, Client(servers).producer(linger_ms=5) as producer:
            copied = 0
            while copied < count:
                for records in (await consumer.getmany(timeout_ms=500)).values():
                    for record in records:
                        await producer.send(target, record.value)
                    copied += len(records)

    started = time.process_time()
    asyncio.run(copy())
    return time.process_time() - started


def library_alone(model: str, values: list[bytes]) -> float:
    """CPU seconds from text to entities."""
    tagger = speedread.load(model)
    texts = [f"{each['title']}\n\n{each['text']}" for each in map(json.loads, values)]
    started = time.process_time()
    for _ in range(PASSES):
        for text in texts:
            tagger(text)
    return time.process_time() - started


def annotator_alone(model: str, values: list[bytes]) -> tuple[float, float]:
    """CPU seconds from JSON to JSON, and the mean size of an output."""
    annotator = Annotator(AnnotatorOptions(model=model))
    started = time.process_time()
    size = sum(len(annotator.annotate(value).payload) for _ in range(PASSES) for value in values)
    return time.process_time() - started, size / (PASSES * len(values))


async def report(rig: Rig) -> dict[str, str]:
    once = list(rig.values(len(rig.articles)))
    count = PASSES * len(once)
    names = await rig.topics("throughput")
    await rig.kafka.publish(names.input_topic, rig.values(count))
    async with rig.worker(names) as worker:
        started = time.perf_counter()
        metrics = await worker.finished(count, PATIENCE_SECONDS, SCRAPE_SECONDS)
        elapsed = time.perf_counter() - started
        loop, pool = cpu_seconds(worker)
    annotated = metrics['speedread_articles_total{outcome="annotated"}']
    require(annotated == count, "some articles were not annotated")
    tokens = metrics["speedread_tokens_total"]

    copies = (await rig.topics("copies")).output_topic
    kafka = in_fresh_process(pass_through, rig.kafka.servers, names.input_topic, copies, count)
    library = in_fresh_process(library_alone, rig.model, once)
    annotator, output_bytes = in_fresh_process(annotator_alone, rig.model, once)

    seconds = {
        "**The worker, all processes, start-up included**": loop + pool,
        "of which the event loop": loop,
        "of which the tagging process": pool,
        "A bare aiokafka pass-through": kafka,
        "The library alone, text to entities": library,
        "The sum of those two": kafka + library,
        "The library alone, JSON to JSON": annotator,
        "The pass-through plus JSON to JSON": kafka + annotator,
    }
    rows = [
        [name, f"{each / count * 1e6:.0f}", rate(tokens / each)] for name, each in seconds.items()
    ]
    costs = Costs(
        loop_seconds=loop / count,
        pool_seconds=pool / count,
        input_bytes=sum(map(len, once)) / len(once),
        output_bytes=output_bytes,
        text_bytes=sum(len(each["text"].encode()) for each in rig.articles) / len(once),
    )
    summary = (
        f"{count:,} articles, {tokens:,.0f} tokens. An article has {tokens / count:,.0f} tokens, "
        f"and is {costs.input_bytes / 1e3:.1f} KB in and {output_bytes / 1e3:.1f} KB out. By the "
        f"clock, one tagging process did {count / elapsed:,.0f} articles/s."
    )
    header = ["Job", "CPU µs per article", "Tokens per CPU-second"]
    return {"throughput": f"{summary}\n\n{table(header, rows)}", "calculation": calculation(costs)}
