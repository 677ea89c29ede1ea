"""Speed beside the last release, each with its own English model. The manual leaves this out."""

from functools import partial
from pathlib import Path

from benchmarks.library import tools
from benchmarks.library.footprint import STARTS_A_REPEAT, startup_seconds
from benchmarks.library.harness import Setup, ratio
from benchmarks.library.turns import Job
from benchmarks.markdown import table
from benchmarks.release import VERSION, release_path


def report(setup: Setup) -> str:
    sides = (setup.model, None), ("en", release_path())
    jobs = [
        Job(partial(load, model), inputs, path)
        for load, inputs in (
            (tools.load_tagger, setup.texts),
            (tools.load_annotator, setup.messages),
        )
        for model, path in sides
    ]
    speeds = setup.speeds(jobs)
    starts = [
        [startup_seconds(model, path or Path.cwd()) for model, path in sides]
        for _ in range(1 + STARTS_A_REPEAT * setup.repeats)
    ]
    # The first start writes the bytecode.
    ours, released = zip(*starts[1:], strict=True)
    rows = [
        ["Raw text to entities", ratio(speeds[0], speeds[1])],
        ["JSON in to JSON out", ratio(speeds[2], speeds[3])],
        ["Start-up", ratio(released, ours)],
    ]
    return table(["Job, with a cold cache", f"Speed, release {VERSION} = 1"], rows)
