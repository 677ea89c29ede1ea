"""Times tools side by side: each in a fresh process, taking short turns at its inputs.

A shared machine's speed changes by the second, and this way a slow spell falls on all alike.
Nothing here imports speedread, so that a process may yet take it from another folder.
"""

import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

_TURNS = 20

Tool = Callable[[Any], object]
Loader = Callable[[], Tool]

_loaded: dict[str, Any] = {}


class Job(NamedTuple):
    """A tool and its inputs. With a `package_path`, speedread is imported from there."""

    load: Loader
    inputs: Sequence[Any]
    package_path: Path | None = None


def cpu_seconds_of(jobs: Sequence[Job]) -> list[float]:
    with ExitStack() as stack:
        pools = [
            stack.enter_context(
                ProcessPoolExecutor(1, get_context("spawn"), _import_from, (job.package_path,))
            )
            for job in jobs
        ]
        for pool, job in zip(pools, jobs, strict=True):
            pool.submit(_load, job).result()
        turns = [[pool.submit(_take_turn, n).result() for pool in pools] for n in range(_TURNS)]
    return [sum(seconds) for seconds in zip(*turns, strict=True)]


def _import_from(path: Path | None) -> None:
    if path:
        sys.path.insert(0, str(path))


def _load(job: Job) -> None:
    _loaded.update(tool=job.load(), inputs=job.inputs)
    if job.package_path:
        found = sys.modules["speedread"].__file__ or ""
        if not Path(found).is_relative_to(job.package_path):
            raise ImportError(f"speedread came from {found}, not from {job.package_path}")


def _take_turn(turn: int) -> float:
    tool, inputs = _loaded["tool"], _loaded["inputs"]
    share = inputs[turn * len(inputs) // _TURNS : (turn + 1) * len(inputs) // _TURNS]
    # A tool that works in a process of its own brings that process's clock.
    clock: Callable[[], float] = getattr(tool, "cpu_seconds", time.process_time)
    started = clock()
    for each in share:
        tool(each)
    return clock() - started
