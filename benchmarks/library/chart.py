"""The chart of speed against accuracy."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.figure import Figure

_OURS, _PEERS = "#0b62c4", "#5f6670"


class Point(NamedTuple):
    name: str
    speed: float  # As a share of ours.
    conll_f1: float
    news_f1: float


def draw(points: Sequence[Point], path: Path) -> None:
    """One panel for each corpus."""
    figure = Figure(figsize=(11.6, 4.4), layout="constrained")
    panels = {
        "World news from unseen outlets (our dev set, raw text)": [each.news_f1 for each in points],
        "1996 Reuters news (CoNLL-2003 test, gold tokens)": [each.conll_f1 for each in points],
    }
    speeds = [each.speed for each in points]
    lowest = min(min(scores) for scores in panels.values())
    for axes, (title, scores) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        for point, f1 in zip(points, scores, strict=True):
            colour = _OURS if point.name.startswith("SpeedRead") else _PEERS
            axes.scatter(point.speed, f1, s=60, color=colour, zorder=3)
            axes.annotate(
                f"{point.name}\n{f1:.1f}",
                (point.speed, f1),
                xytext=(0, 7),
                textcoords="offset points",
                ha="center",
                va="bottom",
                color=colour,
                fontsize=8,
            )
        axes.set(xscale="log", ylim=(lowest - 8, 100), ylabel="F1")
        axes.set_xlabel("Speed from raw text to entities, SpeedRead = 1")
        axes.set_xticks([1e-4, 1e-3, 0.01, 0.1, 1], ["1/10,000", "1/1,000", "1/100", "1/10", "1"])
        axes.set_xlim(min(speeds) / 2.5, max(speeds) * 2.5)
        axes.set_title(title, fontsize=10, loc="left")
        axes.minorticks_off()
        axes.grid(color="#e8eaed")
        axes.spines[["top", "right"]].set_visible(False)
    # Without a date and random ids, the same figures give the same file.
    with matplotlib.rc_context({"svg.hashsalt": "speedread"}):
        figure.savefig(path, metadata={"Date": None})
