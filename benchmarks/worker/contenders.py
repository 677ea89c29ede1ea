"""The worker and a bare pass-through, each on its own topics, to take turns."""

import contextlib
import os
import subprocess
import sys
from collections.abc import AsyncIterator
from dataclasses import dataclass
from pathlib import Path

import psutil
from aiokafka import AIOKafkaConsumer

from benchmarks.worker.rig import Rig
from speedread_worker.pool.lifetime import die_with_parent
from speedread_worker.settings import TopicSettings

WORKER, BARE = "The worker", "A bare aiokafka pass-through"


@dataclass
class Contender:
    name: str
    topics: TopicSettings
    # The event loop's process, then the pool's.
    processes: list[psutil.Process]
    outputs: AIOKafkaConsumer

    def cpu_seconds(self) -> list[float]:
        return [sum(process.cpu_times()[:2]) for process in self.processes]


@contextlib.asynccontextmanager
async def contender(rig: Rig, name: str, **settings: object) -> AsyncIterator[Contender]:
    topics = await rig.topics(f"contender-{os.urandom(4).hex()}")
    async with contextlib.AsyncExitStack() as stack:
        if name == BARE:
            script = str(Path(__file__).with_name("pass_through.py"))
            arguments = (rig.kafka.servers, topics.input_topic, topics.output_topic)
            process = subprocess.Popen(  # noqa: ASYNC220
                [sys.executable, script, *arguments], preexec_fn=die_with_parent
            )
            stack.enter_context(process)
            stack.callback(process.kill)
        else:
            # It is frozen while its backlog is written.
            worker = rig.worker(topics, session_timeout_seconds=120, **settings)
            process = (await stack.enter_async_context(worker)).process
        main = psutil.Process(process.pid)
        outputs = await stack.enter_async_context(rig.kafka.consumer(topics.output_topic))
        yield Contender(name, topics, [main, *main.children()], outputs)
