"""A real `speedread-worker` in its own process, seen only from outside."""

import asyncio
import contextlib
import http.client
import json
import os
import signal
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import psutil
from prometheus_client.parser import text_string_to_metric_families

from speedread_worker.pool.lifetime import die_with_parent

from .client import PATIENCE_SECONDS, eventually


class WorkerProcess:
    """Starts at once. `settings` are named as in `Settings`, and passed as variables."""

    def __init__(
        self, log: Path, settings: Mapping[str, object], environ: Mapping[str, str] | None = None
    ) -> None:
        inherited = {name: value for name, value in os.environ.items() if "SPEEDREAD_" not in name}
        given = {"http_port": 0, **settings}
        variables = {f"SPEEDREAD_{name.upper()}": str(value) for name, value in given.items()}
        self._log = log
        with log.open("wb") as stream:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "speedread_worker"],
                stdin=subprocess.DEVNULL,
                stdout=stream,
                stderr=stream,
                env={**inherited, **variables, **(environ or {})},
                preexec_fn=die_with_parent,
            )

    @property
    def log(self) -> str:
        return self._log.read_text()

    def events(self, message: str) -> list[dict[str, Any]]:
        """The log's entries with this message."""
        whole_lines = self.log.split("\n")[:-1]
        entries = [json.loads(line) for line in whole_lines if line.startswith("{")]
        return [entry for entry in entries if entry["message"] == message]

    def children(self) -> list[psutil.Process]:
        return psutil.Process(self.process.pid).children()

    def check_running(self) -> None:
        if self.process.poll() is not None:
            raise RuntimeError(f"the worker exited with {self.process.returncode}:\n{self.log}")

    async def port(self) -> int:
        def listening() -> list[dict[str, Any]]:
            self.check_running()
            return self.events("listening")

        return int((await eventually(listening, "the worker's HTTP port"))[0]["port"])

    async def get(self, path: str) -> tuple[int, str]:
        connection = http.client.HTTPConnection("127.0.0.1", await self.port(), PATIENCE_SECONDS)

        def request() -> tuple[int, str]:
            with contextlib.closing(connection):
                connection.request("GET", path)
                response = connection.getresponse()
                return response.status, response.read().decode()

        return await asyncio.to_thread(request)

    async def metrics(self) -> dict[str, float]:
        """Every sample, by its name and labels as in `name{label="value"}`."""
        samples = {}
        for family in text_string_to_metric_families((await self.get("/metrics"))[1]):
            for sample in family.samples:
                labels = ",".join(f'{name}="{value}"' for name, value in sample.labels.items())
                samples[f"{sample.name}{{{labels}}}" if labels else sample.name] = sample.value
        return samples

    async def ready(self) -> None:
        async def answers() -> bool:
            return (await self.get("/readyz"))[0] == http.HTTPStatus.OK

        await eventually(answers, "the worker to be ready")

    async def finished(
        self, records: int, seconds: float = PATIENCE_SECONDS, every: float = 0.05
    ) -> dict[str, float]:
        """The metrics, once the worker has finished this many records since its start."""

        async def enough() -> bool:
            lines = (await self.get("/metrics"))[1].splitlines()
            counts = [line.split()[1] for line in lines if line.startswith("speedread_articles_")]
            return sum(map(float, counts)) >= records

        await eventually(enough, f"the worker to finish {records} records", seconds, every)
        return await self.metrics()

    async def exit_code(self) -> int:
        await eventually(lambda: self.process.poll() is not None, "the worker to exit")
        return self.process.returncode

    async def stop(self) -> int:
        self.process.send_signal(signal.SIGTERM)
        return await self.exit_code()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
