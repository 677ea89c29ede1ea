"""The chart of speed against accuracy."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.figure import Figure

from benchmarks.library.harness import rate

_OURS, _PEERS = "#0b62c4", "#5f6670"


class Point(NamedTuple):
    name: str
    speed: float
    conll_f1: float
    worldwide_f1: float


def draw(points: Sequence[Point], path: Path) -> None:
    """One panel for each corpus. The first point is ours."""
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    panels = {
        "Recent world news (worldwide-en dev, raw text)": [each.worldwide_f1 for each in points],
        "1996 Reuters news (CoNLL-2003 test, gold tokens)": [each.conll_f1 for each in points],
    }
    speeds = [each.speed for each in points]
    lowest = min(min(scores) for scores in panels.values())
    for axes, (title, scores) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        for point, f1 in zip(points, scores, strict=True):
            colour = _OURS if point is points[0] else _PEERS
            axes.scatter(point.speed, f1, s=60, color=colour, zorder=3)
            axes.annotate(
                f"{point.name}\n{f1:.1f} F1, {rate(point.speed)}/s",
                (point.speed, f1),
                xytext=(-9 if point is points[0] else 9, 0),
                textcoords="offset points",
                ha="right" if point is points[0] else "left",
                va="center",
                color=colour,
                fontsize=9,
            )
        axes.set(xscale="log", ylim=(lowest - 6, 96), ylabel="F1")
        axes.set_xlabel("Tokens per CPU-second, raw text to entities")
        axes.set_xticks([1e4, 1e5, 1e6, 1e7], ["10k", "100k", "1M", "10M"])
        axes.set_xlim(min(speeds) / 2, max(speeds) * 2)
        axes.set_title(title, fontsize=10, loc="left")
        axes.minorticks_off()
        axes.grid(color="#e8eaed")
        axes.spines[["top", "right"]].set_visible(False)
    # Without a date and random ids, the same figures give the same file.
    with matplotlib.rc_context({"svg.hashsalt": "speedread"}):
        figure.savefig(path, metadata={"Date": None})
