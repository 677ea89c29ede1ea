"""The CPU that the worker may use, and the CPU and memory that it does use."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

import psutil
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

# About as many as one event loop keeps busy; docs/sizing.md has the calculation.
_MOST_DEFAULT_PROCESSES = 4


def default_processes() -> int:
    """One process for each allowed CPU but the event loop's."""
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    allowed = min(cpus or 1, cpu_quota())
    return max(1, min(int(allowed) - 1, _MOST_DEFAULT_PROCESSES))


def cpu_quota(cgroup: Path = Path("/sys/fs/cgroup")) -> float:
    """The container's CPU limit, which `os.cpu_count` ignores. Infinite where there is none."""
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with contextlib.suppress(OSError, ValueError):
            quota, period = " ".join((cgroup / name).read_text() for name in files).split()
            if int(quota) > 0:
                return int(quota) / int(period)
    return math.inf


class ResourceCollector(Collector):
    """CPU and memory of the event loop's process and of its children."""

    def __init__(self) -> None:
        self._main = psutil.Process()
        self._pool_cpu = 0.0
        # By slot of the pool. Looking for children would read every process of the machine.
        self.pool_pids: dict[int, int] = {}

    def collect(self) -> Iterator[Metric]:
        main = self._main.cpu_times()
        pool_cpu, pool_memory = main.children_user + main.children_system, 0
        for pid in list(self.pool_pids.values()):
            with contextlib.suppress(psutil.Error):
                child = psutil.Process(pid)
                times = child.cpu_times()
                pool_cpu += times.user + times.system
                pool_memory += child.memory_info().rss
        # A child that ends during the scan is counted neither way, and a counter must not fall.
        self._pool_cpu = max(self._pool_cpu, pool_cpu)

        cpu = CounterMetricFamily(
            "speedread_cpu_seconds", "CPU time, user and system.", labels=["process"]
        )
        cpu.add_metric(["main"], main.user + main.system)
        cpu.add_metric(["pool"], self._pool_cpu)
        yield cpu
        memory = GaugeMetricFamily(
            "speedread_resident_memory_bytes",
            "Resident memory. Pages that processes share count once for each.",
            labels=["process"],
        )
        memory.add_metric(["main"], self._main.memory_info().rss)
        memory.add_metric(["pool"], pool_memory)
        yield memory
