"""A real broker, fresh topics and real workers, for any test.

`broker` lasts the session, and parallel sessions share it. `kafka` is a client of it. `pipeline` is
one test's own three topics and group, and starts workers on them; `new_pipeline` makes one with
other topics or brokers.
"""

import contextlib
import fcntl
import json
import os
import uuid
from pathlib import Path
from typing import NamedTuple

import pytest

from deploy.kafka.broker import local_cluster
from deploy.kafka.client import Client, eventually
from deploy.kafka.jars import KafkaUnavailableError, jar_folder
from deploy.kafka.worker_process import WorkerProcess

QUICK_TO_CLEAN = {"log.retention.check.interval.ms": "500", "log.initial.task.delay.ms": "0"}


class Pipeline:
    def __init__(self, kafka, folder):
        self.kafka = kafka
        self.group = f"test-{uuid.uuid4().hex[:8]}"
        self.input, self.output, self.dead = (
            f"{self.group}.{end}" for end in ("in", "out", "dead")
        )
        self.workers = []
        self._folder = folder

    @property
    def settings(self):
        return {
            "bootstrap_servers": self.kafka.servers,
            "input_topic": self.input,
            "output_topic": self.output,
            "dead_letter_topic": self.dead,
            "group_id": self.group,
        }

    def start_worker(self, environ=None, **settings):
        quick = {"processes": 1, "commit_interval_seconds": 0.2, "session_timeout_seconds": 60}
        log = self._folder / f"{self.group}-{len(self.workers)}.log"
        self.workers.append(WorkerProcess(log, self.settings | quick | settings, environ))
        return self.workers[-1]

    async def committed(self):
        return await self.kafka.committed(self.group, self.input)

    async def caught_up(self):
        """Wait until the group has committed all that the input topic holds."""
        ends = await self.kafka.end_offsets(self.input)

        async def at_end():
            if all(worker.process.poll() is not None for worker in self.workers):
                self.workers[-1].check_running()
            return await self.committed() == ends

        await eventually(at_end, f"commits to reach {ends}")


@pytest.fixture(scope="session")
def kafka_installed():
    try:
        jar_folder()
    except KafkaUnavailableError as error:
        if os.environ.get("CI") == "true":
            pytest.fail(f"CI must run the broker's tests. {error}")
        pytest.skip(str(error))


class SharedBroker(NamedTuple):
    """What a test may know of a broker that it must not stop."""

    servers: str
    data: str

    def address(self):
        return self.servers


@contextlib.contextmanager
def locked(path, mode=fcntl.LOCK_EX):
    with Path(path).open("a") as file:
        fcntl.flock(file, mode)
        yield


@pytest.fixture(scope="session")
def broker(kafka_installed, tmp_path_factory):
    """The first of pytest-xdist's processes to ask starts it, and stops it after the last user."""
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent
    notice, door, users = (folder / f"broker.{name}" for name in ("json", "door", "users"))

    def withdraw():
        with locked(door):
            notice.unlink()
        with locked(users):
            pass

    with contextlib.ExitStack() as stack:
        with locked(door):
            if not notice.exists():
                (node,) = stack.enter_context(local_cluster(properties=QUICK_TO_CLEAN))
                notice.write_text(json.dumps([node.address(), str(node.data)]))
                stack.callback(withdraw)
            stack.enter_context(locked(users, fcntl.LOCK_SH))
            shared = SharedBroker(*json.loads(notice.read_text()))
        yield shared


@pytest.fixture
def kafka(broker):
    return Client(broker.address())


@pytest.fixture
def new_pipeline(tmp_path):
    """`input`, `output` and `dead` hold arguments for `create_topic`, or None for no topic."""
    pipelines = []

    async def create(kafka, **topics):
        pipeline = Pipeline(kafka, tmp_path)
        pipelines.append(pipeline)
        for role, partitions in (("input", 3), ("output", 3), ("dead", 1)):
            if (options := topics.get(role, {})) is not None:
                name = getattr(pipeline, role)
                await kafka.create_topic(name, **{"partitions": partitions} | options)
        return pipeline

    yield create
    for pipeline in pipelines:
        for number, worker in enumerate(pipeline.workers):
            worker.kill()
            # pytest shows this only for a test that failed.
            print(f"--- worker {number}, exit {worker.process.returncode}\n{worker.log[-6000:]}")


@pytest.fixture
async def pipeline(new_pipeline, kafka):
    return await new_pipeline(kafka)
