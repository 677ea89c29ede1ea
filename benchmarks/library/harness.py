"""What the benchmarks share: the text, fresh processes, a CPU clock and ratios."""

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

import orjson

from benchmarks.library.turns import Job, Tool, cpu_seconds_of
from speedread.text import Tokenizer
from speedread.training.corpus import read_raw_texts

CACHE = Path(__file__).parents[2] / ".cache" / "benchmarks"

Result = TypeVar("Result")
Speeds = Sequence[float]


@dataclass(frozen=True)
class Setup:
    """What one run of the benchmarks measures, and on what."""

    data: Path
    model: str
    repeats: int
    chart: Path
    stanford: bool = False

    @cached_property
    def texts(self) -> list[str]:
        return list(read_raw_texts(self.data / "raw-realtimeqa" / "2025.jsonl.xz"))

    @cached_property
    def messages(self) -> list[bytes]:
        parts = (text.partition("\n\n") for text in self.texts)
        return [
            orjson.dumps({"id": str(number), "title": title, "text": text})
            for number, (title, _, text) in enumerate(parts)
        ]

    @cached_property
    def token_counts(self) -> list[int]:
        """Every tool is credited with these, so a ratio of speeds is a ratio of times."""
        return [len(tokens) for tokens in map(Tokenizer("en"), self.texts)]

    def speeds(self, jobs: Sequence[Job], tokens: Sequence[int] | None = None) -> list[Speeds]:
        """Each job's tokens per CPU-second, in each run.

        Unless `tokens` counts them, a job's inputs are taken for so many of the first texts.
        """
        tokens = tokens or [sum(self.token_counts[: len(job.inputs)]) for job in jobs]
        runs = [cpu_seconds_of(jobs) for _ in range(self.repeats)]
        return [[count / run[i] for run in runs] for i, count in enumerate(tokens)]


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


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    return f"{os.cpu_count()} vCPUs of an {processor}, Python {platform.python_version()}"


def ratio(speeds: Speeds, others: Speeds) -> str:
    """The median of the runs' ratios, and their range."""
    ratios = [speed / other for speed, other in zip(speeds, others, strict=True)]
    middle = statistics.median(ratios)
    places = 2 if middle < 10 else 1 if middle < 100 else 0
    return f"{middle:,.{places}f} ({min(ratios):,.{places}f} to {max(ratios):,.{places}f})"


def rate(speeds: float | Speeds) -> str:
    tokens_per_second = statistics.median(speeds) if isinstance(speeds, Sequence) else speeds
    if tokens_per_second >= 1e6:
        return f"{tokens_per_second / 1e6:.1f}M"
    return f"{tokens_per_second / 1e3:.0f}k"
