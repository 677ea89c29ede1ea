"""What a process pays to start, and whether its memory stays flat."""

import random
import statistics
import string
import subprocess
import sys
from pathlib import Path

import psutil

import speedread
from benchmarks.library.harness import Setup, in_fresh_process
from benchmarks.markdown import table
from speedread.catalog import LANGUAGES

_STARTUP = """
import sys, time
started = time.process_time()
import speedread
speedread.load(sys.argv[1])("Siemens opens a plant in Poland.")
print(time.process_time() - started)
"""
# A start is so short that a few would show mostly noise.
STARTS_A_REPEAT = 6
_CHECKPOINTS = (0, 10_000, 100_000, 1_000_000)
# Enough to fill the largest cache, in articles that fill the engine's buffers.
_LONG_ARTICLES, _SENTENCES = 30, 700
_LETTERS = bytes(string.ascii_lowercase.encode()[byte % 26] for byte in range(256))


def report(setup: Setup) -> str:
    count = 1 + STARTS_A_REPEAT * setup.repeats
    # The first start writes the bytecode.
    starts = [startup_seconds(setup.model, Path.cwd()) for _ in range(count)][1:]
    megabytes = in_fresh_process(_resident_megabytes, setup.model)
    return (
        f"Import, load and one sentence take {statistics.median(starts):.2f} s of CPU.\n\n"
        + table(
            ["Articles of never-seen words", *(f"{count:,}" for count in _CHECKPOINTS)],
            [["Resident memory, MB", *(f"{size:.0f}" for size in megabytes)]],
        )
        + f"\n\nA process with all {len(LANGUAGES)} languages, each with its cache full, holds "
        f"{in_fresh_process(_private_megabytes, setup.model):.0f} MB of private memory."
    )


def startup_seconds(model: str, folder: Path) -> float:
    """Python takes the package from the folder in which it starts."""
    path = Path(model).absolute() if Path(model).exists() else model
    return float(subprocess.check_output([sys.executable, "-c", _STARTUP, path], cwd=folder))


def _private_megabytes(english: str) -> float:
    taggers = [speedread.load(english if name == "en" else name) for name in LANGUAGES]
    chance = random.Random(0)
    for tagger in taggers:
        for _ in range(_LONG_ARTICLES):
            tagger(" ".join(_new_article(chance) for _ in range(_SENTENCES)))
    memory = psutil.Process().memory_info()
    return float(memory.rss - memory.shared) / 1e6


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
