"""What the benchmarks share: the text, fresh processes, a CPU clock and Markdown tables."""

import os
import platform
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

from speedread.text import Tokenizer
from speedread.training.corpus import read_raw_texts

CACHE = Path(__file__).parents[2] / ".cache" / "benchmarks"

Result = TypeVar("Result")
Tool = Callable[[str], object]
Loader = Callable[[], Tool]


@dataclass(frozen=True)
class Setup:
    """What one run of the benchmarks measures, and on what."""

    data: Path
    model: str
    repeats: int
    chart: Path

    @cached_property
    def texts(self) -> list[str]:
        return list(read_raw_texts(self.data / "raw-realtimeqa" / "2025.jsonl.xz"))

    @cached_property
    def token_counts(self) -> list[int]:
        """Every tool is credited with these, so a ratio of speeds is a ratio of times."""
        return [len(tokens) for tokens in map(Tokenizer("en"), self.texts)]

    def speeds(
        self, loaders: Sequence[Loader], articles: Sequence[int | None] | None = None
    ) -> list[float]:
        """Each tool's median tokens per CPU-second. `articles` keeps slow ones to the first few.

        The tools take turns, so that a busy spell on the machine does not fall on one alone.
        """
        jobs = list(zip(loaders, articles or [None] * len(loaders), strict=True))
        rounds = [[self._speed(*job) for job in jobs] for _ in range(self.repeats)]
        return [statistics.median(speeds) for speeds in zip(*rounds, strict=True)]

    def _speed(self, loader: Loader, articles: int | None) -> float:
        seconds = in_fresh_process(load_and_time, loader, self.texts[:articles])
        return sum(self.token_counts[:articles]) / seconds


def prepare_environment() -> None:
    """Make child processes single-threaded, and let them keep bytecode as an installation does."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    os.environ["PYTHONPYCACHEPREFIX"] = str(CACHE / "bytecode")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def in_fresh_process(function: Callable[..., Result], *arguments: object) -> Result:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def cpu_seconds(tool: Tool, texts: Iterable[str]) -> float:
    started = time.process_time()
    for text in texts:
        tool(text)
    return time.process_time() - started


def load_and_time(loader: Loader, texts: list[str]) -> float:
    return cpu_seconds(loader(), texts)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    return f"{os.cpu_count()} vCPUs of an {processor}, Python {platform.python_version()}"


def rate(tokens_per_second: float) -> str:
    if tokens_per_second >= 1e6:
        return f"{tokens_per_second / 1e6:.1f}M"
    return f"{tokens_per_second / 1e3:.0f}k"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
