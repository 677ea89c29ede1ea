"""What linking adds to the time from JSON to JSON, and to a process's memory."""

import lzma
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from benchmarks.library.harness import in_fresh_process
from speedread.articles import Annotator, AnnotatorOptions

_ROUNDS = 5
# Long enough for each annotator to have the processor's caches to itself.
_ARTICLES_A_TURN = 200


def rows(model: str, data: Path) -> Iterator[tuple[str, str]]:
    path = data / "raw-realtimeqa" / "2025.jsonl.xz"
    added = [in_fresh_process(_added_time, model, path) for _ in range(_ROUNDS)]
    yield (
        "Time added, from JSON to JSON",
        f"{statistics.median(added):.0%} ({min(added):.0%} to {max(added):.0%} in {_ROUNDS} runs)",
    )
    without, linked = (in_fresh_process(_memory, model, path, link) for link in (False, True))
    yield "Memory added", f"{(linked - without) / 1e6:.0f} MB"


def _added_time(model: str, path: Path) -> float:
    messages = lzma.decompress(path.read_bytes()).splitlines()
    annotators = [Annotator(AnnotatorOptions(model=model, link=link)) for link in (False, True)]
    seconds = [0.0, 0.0]
    for turn, first in enumerate(range(0, len(messages), _ARTICLES_A_TURN)):
        # They go first by turns, as the first fetches the messages from memory for both.
        for link in (turn % 2, 1 - turn % 2):
            started = time.process_time()
            for message in messages[first : first + _ARTICLES_A_TURN]:
                annotators[link].annotate(message)
            seconds[link] += time.process_time() - started
    return seconds[1] / seconds[0] - 1


def _memory(model: str, path: Path, link: bool) -> int:
    annotator = Annotator(AnnotatorOptions(model=model, link=link))
    with lzma.open(path) as messages:
        for message in messages:
            annotator.annotate(message)
    return int(psutil.Process().memory_info().rss)
