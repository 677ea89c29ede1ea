"""How much memory a process may take, and how much of it the allocator holds on to."""

import contextlib
import ctypes
import re
import resource
import sys
from pathlib import Path

_MIB = 1 << 20
# Else glibc hands each batch's buffers back to the kernel, and faults them in again for the next.
_MMAP_THRESHOLD, _TRIM_THRESHOLD = 4 * _MIB, 32 * _MIB
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_LOOP_BYTES = 96 * _MIB
# A record in flight is held as input, as output of some times that size, and in a request.
_COPIES_IN_FLIGHT = 6
_LEAST_ROOM_BYTES = 64 * _MIB


def keep_buffers() -> None:
    with contextlib.suppress(AttributeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, _MMAP_THRESHOLD)
        mallopt(_M_TRIM_THRESHOLD, _TRIM_THRESHOLD)


def share_of_container(
    processes: int, in_flight_bytes: int, cgroup: Path = Path("/sys/fs/cgroup")
) -> int:
    """What each tagging process may take beside the event loop. 0 if there is no limit."""
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limit = int((cgroup / name).read_text())
            # Version 1 of cgroups has a huge number for "none".
            if limit < 1 << 60:
                left = limit - _LOOP_BYTES - _COPIES_IN_FLIGHT * in_flight_bytes
                return max(1, left // processes)
    return 0


def limit_memory(most_bytes: int) -> None:
    """Make allocations fail beyond this much private memory, or a little over what is held now.

    The container's own limit would kill every process in it, and no record would get the blame.
    """
    if not most_bytes or sys.platform != "linux":
        return
    sizes = dict(re.findall(r"(\w+):\s*(\d+) kB", Path("/proc/self/status").read_text()))
    mapped, resident = (int(sizes.get(name, 0)) * 1024 for name in ("VmData", "RssAnon"))
    # The kernel counts what is mapped, and libraries map much that they never touch.
    limit = mapped + max(most_bytes - resident, _LEAST_ROOM_BYTES)
    _, hard = resource.getrlimit(resource.RLIMIT_DATA)
    if hard == resource.RLIM_INFINITY or limit < hard:
        resource.setrlimit(resource.RLIMIT_DATA, (limit, hard))
