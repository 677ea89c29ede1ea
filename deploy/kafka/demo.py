"""Send a few invented articles through a real Kafka and a real worker, and show what comes out."""

import asyncio
import json
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from speedread.articles import Annotator, ArticleError
from speedread_worker.kafka.messages import DETAIL_HEADER, ERROR_HEADER
from speedread_worker.settings import TopicSettings

from .broker import exit_on_sigterm, local_cluster
from .client import Client
from .jars import KafkaUnavailableError, jar_folder
from .worker_process import WorkerProcess

SAMPLES = Path(__file__).with_name("samples.jsonl")
TIMED_ARTICLES = 2000
# A sample is a paragraph or two, and a news article about fifteen times that.
TIMED_REPEATS = 15


def show(payload: bytes) -> None:
    article = json.loads(payload)
    print(f"\n{article['title']}  ({article['tokens']} tokens)")
    for entity in article["entities"]:
        name = f" = {entity['name']}" if entity["name"] != entity["text"] else ""
        print(f"  {entity['label']:<5}{entity['score']:.2f}  {entity['text']}{name}")


def timed_load(samples: Sequence[bytes]) -> list[bytes]:
    texts = [text for sample in samples if (text := json.loads(sample).get("text"))]
    bodies = ["\n\n".join([text] * TIMED_REPEATS) for text in texts]
    return [
        json.dumps({"id": number, "text": bodies[number % len(bodies)]}).encode()
        for number in range(TIMED_ARTICLES)
    ]


def show_speed(tokens: float, seconds: float, how: str) -> None:
    print(
        f"\nThe samples, lengthened and repeated to {TIMED_ARTICLES:,} articles, {how}:\n"
        f"{tokens:,.0f} tokens in {seconds:.2f} s, or {tokens / seconds:,.0f} tokens/s"
    )


async def through_kafka(servers: str, samples: Sequence[bytes], folder: Path) -> None:
    kafka, names = Client(servers), TopicSettings()
    await kafka.create_worker_topics(names, partitions=1)
    print(f"Kafka is at {servers}. Starting the worker...", flush=True)
    worker = WorkerProcess(folder / "worker.log", {"bootstrap_servers": servers})
    try:
        await worker.ready()
        await kafka.publish(names.input_topic, samples)
        before = await worker.finished(len(samples))
        for record in await kafka.read(names.output_topic):
            show(record.value)
        for record in await kafka.read(names.dead_letter_topic):
            headers = {name: value.decode() for name, value in record.headers}
            print(f"\nDead letter, {headers[ERROR_HEADER]}: {headers[DETAIL_HEADER]}")

        load = timed_load(samples)
        started = time.perf_counter()
        await kafka.publish(names.input_topic, load)
        after = await worker.finished(len(samples) + len(load))
        tokens = after["speedread_tokens_total"] - before["speedread_tokens_total"]
        show_speed(tokens, time.perf_counter() - started, "from publishing to acknowledged output")
        await worker.stop()
    finally:
        worker.kill()


def without_kafka(samples: Sequence[bytes]) -> None:
    annotator = Annotator()
    for sample in samples:
        try:
            show(annotator.annotate(sample).payload)
        except ArticleError as error:
            print(f"\nRefused, {error}")
    load = timed_load(samples)
    started = time.perf_counter()
    tokens = sum(annotator.annotate(value).tokens for value in load)
    show_speed(tokens, time.perf_counter() - started, "with no broker")


def main() -> None:
    exit_on_sigterm()
    samples = SAMPLES.read_bytes().splitlines()
    print("Starting Kafka. The first run fetches it with Maven...", flush=True)
    try:
        jar_folder()
    except KafkaUnavailableError as error:
        without_kafka(samples)
        print(f"\nThat ran without Kafka. {error}, then run `make demo` again.")
        return
    with local_cluster() as (broker,), tempfile.TemporaryDirectory() as folder:
        asyncio.run(through_kafka(broker.address(), samples, Path(folder)))
    print("\nKafka and the worker are stopped, and their data is removed.")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
