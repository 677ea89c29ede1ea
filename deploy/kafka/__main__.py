"""Run a local Kafka with the worker's three topics, until interrupted. Its data is not kept."""

import argparse
import asyncio
import contextlib
import sys
import time

from speedread_worker.settings import TopicSettings

from .broker import BrokerError, exit_on_sigterm, local_cluster
from .client import Client
from .jars import KafkaUnavailableError


def main() -> str | None:
    parser = argparse.ArgumentParser(prog="python -m deploy.kafka", description=__doc__)
    parser.add_argument("--port", type=int, default=9092)
    port = parser.parse_args().port
    exit_on_sigterm()
    names = TopicSettings()
    try:
        with (
            contextlib.suppress(KeyboardInterrupt),
            local_cluster(port=port, properties={"auto.create.topics.enable": "true"}) as (broker,),
        ):
            asyncio.run(Client(broker.address()).create_worker_topics(names))
            topics = f"{names.input_topic}, {names.output_topic} and {names.dead_letter_topic}"
            print(f"Kafka is at {broker.address()}, with {topics}. Ctrl-C stops it.", flush=True)
            while broker.running:
                time.sleep(0.5)
            return "Kafka stopped"
    except KafkaUnavailableError as error:
        return str(error)
    except BrokerError as error:
        return f"{error} (KAFKA_PORT picks another port)"
    return None


if __name__ == "__main__":
    sys.exit(main())
