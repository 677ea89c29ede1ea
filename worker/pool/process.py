"""One tagging process, as the event loop sees it."""

import asyncio
import contextlib
import os
import signal
import socket
import sys
from typing import Self

from speedread.flags import PREFIX

from ..errors import WorkerError
from .mailbox import LENGTH, Mailbox, new_mailbox_file
from .protocol import Broken, Reply, Request, Setup

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# The hub's client would write among the log's lines of JSON.
_QUIET_HUB = {"HF_HUB_DISABLE_PROGRESS_BARS": "1", "HF_HUB_VERBOSITY": "error"}
_NO_TELEMETRY = {"ORT_DISABLE_TELEMETRY": "1"}


class ProcessLostError(Exception):
    def __init__(self, reason: str) -> None:
        self.reason = reason
        self.status = 0


class Process:
    """One child, the socket to it, and the memory shared with it."""

    def __init__(
        self,
        process: asyncio.subprocess.Process,
        streams: tuple[asyncio.StreamReader, asyncio.StreamWriter],
        mailbox: Mailbox,
    ) -> None:
        self._process = process
        self._reader, self._writer = streams
        self._mailbox = mailbox
        self.pid = process.pid

    @classmethod
    async def spawn(cls) -> Self:
        # The child handles untrusted input, and has no need of the passwords.
        environ = {name: value for name, value in os.environ.items() if not name.startswith(PREFIX)}
        ours, theirs = socket.socketpair()
        with contextlib.ExitStack() as theirs_only, contextlib.ExitStack() as on_failure:
            theirs_only.enter_context(theirs)
            theirs_only.callback(os.close, shared := new_mailbox_file())
            streams = await asyncio.open_unix_connection(sock=ours)
            on_failure.callback(streams[1].close)
            descriptors = [theirs.fileno(), shared]
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", f"{__package__}.child", *map(str, descriptors)),
                stdin=asyncio.subprocess.DEVNULL,
                pass_fds=descriptors,
                env=_QUIET_HUB | _NO_TELEMETRY | environ | _ONE_THREAD,
            )
            on_failure.pop_all()
            return cls(process, streams, Mailbox(shared))

    @property
    def alive(self) -> bool:
        return self._process.returncode is None

    async def ask(self, request: Setup | Request, seconds: float | None) -> Reply:
        """A setup may take `seconds`, and so may each record of a request."""
        try:
            if self._writer.is_closing():
                raise ConnectionResetError
            self._writer.write(self._mailbox.post(request))
            (size,) = LENGTH.unpack(await self._read(LENGTH.size, seconds))
            body = await self._read(size, seconds) if size else b""
            reply: Reply | Broken = self._mailbox.collect(body)
        except TimeoutError:
            raise ProcessLostError("timeout") from None
        except (ConnectionError, EOFError):
            raise ProcessLostError("died") from None
        if isinstance(reply, Broken):
            raise WorkerError(reply.cause)
        return reply

    async def _read(self, size: int, seconds: float | None) -> bytes:
        left = seconds
        while True:
            try:
                async with asyncio.timeout(left):
                    return await self._reader.readexactly(size)
            except TimeoutError:
                left = (seconds or 0) - self._mailbox.seconds_on_record()
                if left <= 0:
                    raise

    async def kill(self) -> int:
        if self.alive:
            # `Process.kill` polls, and so may reap the child behind the loop's back.
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)
        self._writer.transport.abort()
        return await self._process.wait()
