"""What a process pays to start, and whether its memory stays flat."""

import random
import statistics
import string
import subprocess
import sys

import psutil

import speedread
from benchmarks.library.harness import Setup, in_fresh_process, table

_STARTUP = """
import sys, time
wall, cpu = time.perf_counter(), time.process_time()
import speedread
speedread.load(sys.argv[1])("Siemens opens a plant in Poland.")
print(time.perf_counter() - wall, time.process_time() - cpu)
"""
_CHECKPOINTS = (0, 10_000, 100_000, 1_000_000)
_LETTERS = bytes(string.ascii_lowercase.encode()[byte % 26] for byte in range(256))


def report(setup: Setup) -> str:
    command = [sys.executable, "-c", _STARTUP, setup.model]
    runs = [subprocess.check_output(command).split() for _ in range(setup.repeats)]
    wall, cpu = (statistics.median(map(float, times)) for times in zip(*runs, strict=True))
    megabytes = in_fresh_process(_resident_megabytes, setup.model)
    return (
        f"Import, load and one sentence take {cpu:.2f} s of CPU, {wall:.2f} s by the clock.\n\n"
        + table(
            ["Articles of never-seen words", *(f"{count:,}" for count in _CHECKPOINTS)],
            [["Resident memory, MB", *(f"{size:.0f}" for size in megabytes)]],
        )
    )


def _resident_megabytes(model: str) -> list[float]:
    tagger = speedread.load(model)
    chance = random.Random(0)
    sizes = []
    for count in range(_CHECKPOINTS[-1] + 1):
        if count in _CHECKPOINTS:
            sizes.append(psutil.Process().memory_info().rss / 1e6)
        tagger(_new_article(chance))
    return sizes


def _new_article(chance: random.Random) -> str:
    """Eight new words, as names, plain words and an address: each meets a cache of its own."""
    letters = chance.randbytes(80).translate(_LETTERS).decode()
    a, b, c, d, e, f, g, h = (letters[i : i + 10] for i in range(0, 80, 10))
    return f"{a.title()} {b.title()} of {c.title()} Inc. {d} {e} in {f.title()}, says {g}@{h}.com."
