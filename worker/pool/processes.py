"""The tagging processes.

`ProcessPoolExecutor` breaks as a whole when one child dies and cannot stop one that hangs, so each
process here has its own socket, its own deadline and its own replacement.
"""

import asyncio
import contextlib
import logging
import os
import pickle
import signal
import socket
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from speedread.articles import AnnotatorOptions
from speedread.flags import PREFIX

from ..errors import FaultCode, WorkerError
from ..monitoring.metrics import Metrics
from .protocol import LENGTH, Broken, Job, Refused, Reply, Result, frame

log = logging.getLogger(__name__)

_START_SECONDS = 120
_START_ATTEMPTS = 3
# One failure may be chance, such as the kernel's choice of a process to kill.
_ATTEMPTS_ALONE = 2
_SOCKET_BUFFER_BYTES = 1 << 20
_SMALL_BATCH_BYTES = 128 * 1024
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Else glibc hands each batch's buffers back to the kernel, and faults them in again for the next.
_KEEP_BUFFERS = {"MALLOC_MMAP_THRESHOLD_": str(4 << 20), "MALLOC_TRIM_THRESHOLD_": str(16 << 20)}


class _ProcessLostError(Exception):
    def __init__(self, reason: str) -> None:
        self.reason = reason


class _Process:
    """One child and the socket to it."""

    def __init__(self, process: asyncio.subprocess.Process, channel: socket.socket) -> None:
        self._process = process
        self._channel = channel
        self.pid = process.pid

    @classmethod
    async def spawn(cls) -> Self:
        ours, theirs = socket.socketpair()
        for end in (ours, theirs):
            end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SOCKET_BUFFER_BYTES)
        ours.setblocking(False)
        # The child handles untrusted input, and has no need of the passwords.
        environ = {name: value for name, value in os.environ.items() if not name.startswith(PREFIX)}
        with theirs:
            try:
                process = await asyncio.create_subprocess_exec(
                    *(sys.executable, "-P", "-m", f"{__package__}.child", str(theirs.fileno())),
                    stdin=asyncio.subprocess.DEVNULL,
                    pass_fds=[theirs.fileno()],
                    env=_KEEP_BUFFERS | environ | _ONE_THREAD,
                )
            except BaseException:
                ours.close()
                raise
        return cls(process, ours)

    @property
    def alive(self) -> bool:
        return self._process.returncode is None

    async def ask(self, request: AnnotatorOptions | list[Job], seconds: float) -> Reply:
        try:
            async with asyncio.timeout(seconds):
                await asyncio.get_running_loop().sock_sendall(self._channel, frame(request))
                (size,) = LENGTH.unpack(await self._read(LENGTH.size))
                reply: Reply | Broken = pickle.loads(await self._read(size))
        except TimeoutError:
            raise _ProcessLostError("timeout") from None
        except ConnectionError:
            raise _ProcessLostError("died") from None
        if isinstance(reply, Broken):
            raise WorkerError(reply.cause)
        return reply

    async def _read(self, size: int) -> bytearray:
        data = bytearray(size)
        rest = memoryview(data)
        while rest:
            count = await asyncio.get_running_loop().sock_recv_into(self._channel, rest)
            if not count:
                raise ConnectionResetError
            rest = rest[count:]
        return data

    async def kill(self) -> int:
        if self.alive:
            # `Process.kill` polls, and so may reap the child behind the loop's back.
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)
        self._channel.close()
        return await self._process.wait()


@dataclass
class Work:
    """A batch's way through the pool."""

    jobs: list[Job]
    size: int
    on_done: Callable[[], None]
    results: list[Result] | None = None
    started: float = 0.0
    finished: float = 0.0
    wanted: bool = True


class Pool:
    """Runs each batch in the first free process."""

    def __init__(
        self, options: AnnotatorOptions, size: int, record_timeout: float, metrics: Metrics
    ) -> None:
        self._options = options
        self._size = size
        self._timeout = record_timeout
        self._metrics = metrics
        self._processes: dict[int, _Process] = {}
        self._queue: asyncio.Queue[Work] = asyncio.Queue()
        metrics.pool_processes.set(size)

    async def start(self) -> None:
        """Load the model in every process. Raises WorkerError if that cannot be done."""
        async with asyncio.TaskGroup() as tasks:
            for slot in range(self._size):
                tasks.create_task(self._fill(slot))

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            for slot in range(self._size):
                tasks.create_task(self._serve(slot))

    async def close(self) -> None:
        for process in self._processes.values():
            await process.kill()

    def submit(self, work: Work) -> None:
        self._queue.put_nowait(work)

    async def _serve(self, slot: int) -> None:
        while True:
            works = await self._take()
            started = time.monotonic()
            try:
                results = await self._ask(slot, [job for work in works for job in work.jobs])
            except _ProcessLostError:
                results = [
                    await self._alone(slot, job) if work.wanted else None
                    for work in works
                    for job in work.jobs
                ]
            for work in works:
                work.results, results = results[: len(work.jobs)], results[len(work.jobs) :]
                work.started, work.finished = started, time.monotonic()
                work.on_done()

    async def _take(self) -> list[Work]:
        """The next batch. Small ones that wait go together, or their round trips would pile up."""
        works: list[Work] = []
        size = 0
        while not works or (size < _SMALL_BATCH_BYTES and not self._queue.empty()):
            work = await self._queue.get()
            if work.wanted:
                works.append(work)
                size += work.size
        return works

    async def _alone(self, slot: int, job: Job) -> Result:
        """Blame a record only if it brings down healthy processes by itself, more than once."""
        for _ in range(_ATTEMPTS_ALONE):
            try:
                return (await self._ask(slot, [job]))[0]
            except _ProcessLostError as lost:
                reason = lost.reason
        if reason == "timeout":
            detail = f"Tagging this record alone took more than {self._timeout:g} seconds, twice."
            return Refused(FaultCode.TIMED_OUT.value, detail)
        return Refused(FaultCode.CRASHED.value, "This record alone ended a tagging process, twice.")

    async def _ask(self, slot: int, jobs: list[Job]) -> list[Result]:
        if not self._processes[slot].alive:
            await self._replace(slot, "died")
        started = time.monotonic()
        try:
            reply = await self._processes[slot].ask(jobs, self._timeout)
        except _ProcessLostError as lost:
            await self._replace(slot, lost.reason)
            raise
        finally:
            self._metrics.pool_busy.inc(time.monotonic() - started)
        self._record(reply)
        return reply.results

    async def _replace(self, slot: int, reason: str) -> None:
        status = await self._processes[slot].kill()
        self._metrics.pool_restarts[reason].inc()
        log.warning("replacing a tagging process", extra={"reason": reason, "status": status})
        await self._fill(slot)

    async def _fill(self, slot: int) -> None:
        for _ in range(_START_ATTEMPTS):
            process = self._processes[slot] = await _Process.spawn()
            self._metrics.resources.pool_pids[slot] = process.pid
            try:
                self._record(await process.ask(self._options, _START_SECONDS))
                return
            except _ProcessLostError:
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
            for label in model.labels:
                self._metrics.entities.labels(label)
