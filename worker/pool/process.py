"""One tagging process, as the event loop sees it."""

import asyncio
import contextlib
import os
import pickle
import signal
import socket
import sys
from typing import Self

from speedread.flags import PREFIX

from ..errors import WorkerError
from .protocol import LENGTH, Broken, Reply, Request, Setup, frame

_SOCKET_BUFFER_BYTES = 1 << 20
_REPLY_BYTES = 2 << 20
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class ProcessLostError(Exception):
    def __init__(self, reason: str) -> None:
        self.reason = reason
        self.status = 0


class Process:
    """One child and the socket to it."""

    def __init__(self, process: asyncio.subprocess.Process, channel: socket.socket) -> None:
        self._process = process
        self._channel = channel
        self._buffer = memoryview(bytearray(_REPLY_BYTES))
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
                    env=environ | _ONE_THREAD,
                )
            except BaseException:
                ours.close()
                raise
        return cls(process, ours)

    @property
    def alive(self) -> bool:
        return self._process.returncode is None

    async def ask(self, request: Setup | Request, seconds: float) -> Reply:
        try:
            async with asyncio.timeout(seconds):
                await asyncio.get_running_loop().sock_sendall(self._channel, frame(request))
                reply: Reply | Broken = pickle.loads(await self._read())
        except TimeoutError:
            raise ProcessLostError("timeout") from None
        except ConnectionError:
            raise ProcessLostError("died") from None
        if isinstance(reply, Broken):
            raise WorkerError(reply.cause)
        return reply

    async def _read(self) -> memoryview:
        buffer, filled, end = self._buffer, 0, LENGTH.size
        while filled < end:
            count = await asyncio.get_running_loop().sock_recv_into(self._channel, buffer[filled:])
            if not count:
                raise ConnectionResetError
            filled += count
            if filled >= LENGTH.size:
                end = LENGTH.size + LENGTH.unpack_from(buffer)[0]
            if end > len(buffer):
                buffer, received = memoryview(bytearray(end)), buffer[:filled]
                buffer[:filled] = received
        return buffer[LENGTH.size : end]

    async def kill(self) -> int:
        if self.alive:
            # `Process.kill` polls, and so may reap the child behind the loop's back.
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)
        self._channel.close()
        return await self._process.wait()
