"""What values add to the time from JSON to JSON, and how time grows on a text of numbers."""

import lzma
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.library.harness import in_fresh_process
from speedread.articles import Annotator, AnnotatorOptions
from speedread.text import Tokenizer
from speedread.values import ValueReader

_ROUNDS = 5
# Long enough for each annotator to have the processor's caches to itself.
_ARTICLES_A_TURN = 200
_NUMBERS = ("1 ", "123 ", "1,", "1-", "2019 ", "$5 ", "3:15 pm ", "one ", "5 million ", "1/2/2020 ")
# Both are too long for the processor's cache, which would favour the shorter.
_SHORT, _LONG = 50_000, 200_000


def rows(data: Path) -> Iterator[tuple[str, str]]:
    path = data / "raw-realtimeqa" / "2025.jsonl.xz"
    added = [in_fresh_process(_added_time, path) for _ in range(_ROUNDS)]
    yield (
        "Time added, from JSON to JSON",
        f"{statistics.median(added):.0%} ({min(added):.0%} to {max(added):.0%} in {_ROUNDS} runs)",
    )
    growth = max(_seconds(each * _LONG) / _seconds(each * _SHORT) for each in _NUMBERS)
    yield f"A text of only numbers, {_LONG // _SHORT} times as long", f"{growth:.1f} times the time"


def _added_time(path: Path) -> float:
    messages = lzma.decompress(path.read_bytes()).splitlines()
    annotators = [Annotator(AnnotatorOptions(values=values)) for values in (False, True)]
    seconds = [0.0, 0.0]
    for turn, first in enumerate(range(0, len(messages), _ARTICLES_A_TURN)):
        # They go first by turns, as the first fetches the messages from memory for both.
        for values in (turn % 2, 1 - turn % 2):
            started = time.process_time()
            for message in messages[first : first + _ARTICLES_A_TURN]:
                annotators[values].annotate(message)
            seconds[values] += time.process_time() - started
    return seconds[1] / seconds[0] - 1


def _seconds(text: str) -> float:
    tokenize, reader, times = Tokenizer("en"), ValueReader("en"), []
    for _ in range(3):
        started = time.process_time()
        reader.read(tokenize(text), [])
        times.append(time.process_time() - started)
    return min(times)
