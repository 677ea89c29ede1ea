"""Memory that the event loop shares with one tagging process, which spares the kernel's copies.

The two take turns. Each message is a pickle, announced on their socket by a length: 0 if it lies
in the shared memory, and otherwise that of a larger pickle, which follows on the socket. Behind
the messages lies the time at which the process began its latest record.
"""

import mmap
import os
import pickle
import struct
import tempfile
import time
from typing import Any

LENGTH = struct.Struct("<Q")
_MOMENT = struct.Struct("d")
_BYTES = 4 << 20


def new_mailbox_file() -> int:
    if hasattr(os, "memfd_create"):
        descriptor = os.memfd_create("speedread")
    else:
        descriptor, path = tempfile.mkstemp()
        os.unlink(path)  # noqa: PTH108
    os.ftruncate(descriptor, _BYTES + _MOMENT.size)
    return descriptor


class Mailbox:
    def __init__(self, descriptor: int) -> None:
        self._memory = mmap.mmap(descriptor, _BYTES)
        self._began = mmap.mmap(descriptor, _MOMENT.size, offset=_BYTES)

    def begin_record(self) -> None:
        self._began[:] = _MOMENT.pack(time.monotonic())

    def seconds_on_record(self) -> float:
        began: float = _MOMENT.unpack_from(self._began)[0]
        return time.monotonic() - began

    def post(self, message: object) -> bytes:
        """Returns what to send on the socket."""
        self._memory.seek(0)
        try:
            pickle.dump(message, self._memory, pickle.HIGHEST_PROTOCOL)
        except ValueError:
            body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
            return LENGTH.pack(len(body)) + body
        return LENGTH.pack(0)

    def collect(self, body: bytes) -> Any:
        """`body` is what followed the length on the socket."""
        return pickle.loads(body or self._memory)
