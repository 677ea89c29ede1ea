"""The tagging processes.

`ProcessPoolExecutor` breaks as a whole when one child dies and cannot stop one that hangs, so each
process here has its own socket, its own deadline and its own replacement.
"""

import asyncio
import errno
import logging
import time
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass, field

from ..errors import FaultCode, WorkerError
from ..monitoring.metrics import Metrics
from ..registry.schema import Schema
from .encoders import prepare_encoders
from .process import Process, ProcessLostError
from .protocol import Job, Refused, Reply, Request, Result, Setup, Tally

log = logging.getLogger(__name__)

_START_SECONDS = 120
_START_ATTEMPTS = 3
# One failure may be chance, such as the kernel's choice of a process to kill.
_ATTEMPTS_ALONE = 2
_SMALL_BATCH_BYTES = 128 * 1024

FindSchemas = Callable[[Iterable[bytes | None]], Awaitable[dict[int, Schema]]]


@dataclass
class Work:
    """A batch's way through the pool."""

    jobs: list[Job]
    size: int
    on_done: Callable[[], None]
    results: list[Result] | None = None
    tallies: list[Tally] = field(default_factory=list)
    started: float = 0.0
    finished: float = 0.0
    wanted: bool = True


class Pool:
    """Runs each batch in the first free process."""

    def __init__(
        self, size: int, record_timeout: float, find_schemas: FindSchemas | None, metrics: Metrics
    ) -> None:
        self._timeout = record_timeout
        self._find_schemas = find_schemas
        self._metrics = metrics
        self._processes: dict[int, Process] = {}
        self._turns = [asyncio.Lock() for _ in range(size)]
        self._queue: asyncio.Queue[Work] = asyncio.Queue()
        metrics.pool_processes.set(size)

    async def start(self, setup: Setup) -> None:
        """Load the model in every process. Raises WorkerError if that cannot be done."""
        self._setup = setup
        await prepare_encoders(setup)
        async with asyncio.TaskGroup() as tasks:
            for slot in range(len(self._turns)):
                tasks.create_task(self._fill(slot))

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            for slot in range(len(self._turns)):
                tasks.create_task(self._serve(slot))

    async def close(self) -> None:
        for process in self._processes.values():
            await process.kill()

    def submit(self, work: Work) -> None:
        self._queue.put_nowait(work)

    async def change(self, setup: Setup) -> str | None:
        """Set up each process anew, in turn. If the first cannot be, change nothing and say why."""
        for slot, turn in enumerate(self._turns):
            async with turn:
                problem = await self._try_setup(slot, setup)
                if problem and self._setup is not setup:
                    return problem
                self._setup = setup
                if problem:
                    await self._replace(slot, "died")
        return None

    async def _try_setup(self, slot: int, setup: Setup) -> str | None:
        await self._revive(slot)
        try:
            self._record(await self._processes[slot].ask(setup, _START_SECONDS))
        except ProcessLostError as lost:
            await self._replace(slot, lost.reason)
            return "a tagging process was lost while it loaded that; check the memory limit"
        except WorkerError as error:
            return str(error)
        return None

    async def _serve(self, slot: int) -> None:
        while True:
            works = await self._take()
            schemas = {}
            if self._find_schemas:
                schemas = await self._find_schemas(job[0] for work in works for job in work.jobs)
            started = time.monotonic()
            try:
                reply = await self._ask(slot, Request([work.jobs for work in works], schemas))
            except ProcessLostError:
                for work in works:
                    work.results = [
                        await self._alone(slot, job, schemas, work)
                        for job in work.jobs
                        if work.wanted
                    ]
                    self._finish(work, started)
            else:
                for work, (results, tally) in zip(works, reply.batches, strict=True):
                    work.results, work.tallies = results, [tally]
                    self._finish(work, started)

    def _finish(self, work: Work, started: float) -> None:
        work.started, work.finished = started, time.monotonic()
        work.on_done()

    async def _take(self) -> list[Work]:
        """The next batch. Small ones that wait go together, or their round trips would pile up."""
        works: list[Work] = []
        # With a second reading that much is seconds of work, which the other processes could share.
        size, small = 0, 0 if self._setup.options.careful else _SMALL_BATCH_BYTES
        while not works or (size < small and not self._queue.empty()):
            work = await self._queue.get()
            if work.wanted:
                works.append(work)
                size += work.size
        return works

    async def _alone(self, slot: int, job: Job, schemas: dict[int, Schema], work: Work) -> Result:
        """Blame a record only if it brings down healthy processes by itself, more than once."""
        for _ in range(_ATTEMPTS_ALONE):
            try:
                (((result,), tally),) = (await self._ask(slot, Request([[job]], schemas))).batches
            except ProcessLostError as error:
                lost = error
            else:
                work.tallies.append(tally)
                return result
        if lost.reason == "timeout":
            detail = f"Tagging this record alone took more than {self._timeout:g} seconds, twice."
            return Refused(FaultCode.TIMED_OUT.value, detail)
        if lost.status == errno.ENOMEM:
            detail = "This record alone took a tagging process past its memory limit, twice."
            return Refused(FaultCode.OUT_OF_MEMORY.value, detail)
        return Refused(FaultCode.CRASHED.value, "This record alone ended a tagging process, twice.")

    async def _ask(self, slot: int, request: Request) -> Reply:
        async with self._turns[slot]:
            await self._revive(slot)
            started = time.monotonic()
            try:
                reply = await self._processes[slot].ask(request, self._timeout)
            except ProcessLostError as lost:
                lost.status = await self._replace(slot, lost.reason)
                raise
            finally:
                self._metrics.pool_busy.inc(time.monotonic() - started)
        self._record(reply)
        return reply

    async def _revive(self, slot: int) -> None:
        if not self._processes[slot].alive:
            await self._replace(slot, "died")

    async def _replace(self, slot: int, reason: str) -> int:
        """Returns the exit status of the old process."""
        status = await self._processes[slot].kill()
        self._metrics.pool_restarts[reason].inc()
        log.warning("replacing a tagging process", extra={"reason": reason, "status": status})
        await self._fill(slot)
        return status

    async def _fill(self, slot: int) -> None:
        for _ in range(_START_ATTEMPTS):
            process = self._processes[slot] = await Process.spawn()
            self._metrics.resources.pool_pids[slot] = process.pid
            try:
                self._record(await process.ask(self._setup, _START_SECONDS))
                return
            except ProcessLostError:
                status = await process.kill()
        raise WorkerError(
            f"a tagging process could not start, {_START_ATTEMPTS} times running (exit status "
            f"{status}): check the memory limit and the installation"
        )

    def _record(self, reply: Reply) -> None:
        self._metrics.cache_hits.inc(reply.cache_hits)
        self._metrics.cache_misses.inc(reply.cache_misses)
        for model in reply.models:
            self._metrics.model_info.labels(model.name, model.language, model.engine).set(1)
            self._metrics.wrong_language.labels(model.language)
            for label in model.labels:
                self._metrics.entities.labels(label)
