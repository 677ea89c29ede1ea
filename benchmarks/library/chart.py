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


def _has_room_on_right(
    point: Point, f1: float, points: Sequence[Point], scores: Sequence[float]
) -> bool:
    return not any(
        abs(score - f1) < 4 and 1 < other.speed / point.speed < 10
        for other, score in zip(points, scores, strict=True)
    )


def draw(points: Sequence[Point], path: Path) -> None:
    """One panel for each corpus. The first point is our fast reading."""
    figure = Figure(figsize=(9.6, 4.4), layout="constrained")
    panels = {
        "World news from unseen outlets (our dev set, raw text)": [each.news_f1 for each in points],
        "1996 Reuters news (CoNLL-2003 test, gold tokens)": [each.conll_f1 for each in points],
    }
    speeds = [each.speed for each in points]
    lowest = min(min(scores) for scores in panels.values())
    for axes, (title, scores) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        for point, f1 in zip(points, scores, strict=True):
            ours = point is points[0]
            colour = _OURS if point.name.startswith("SpeedRead") else _PEERS
            pace = "" if ours else f", {1 / point.speed:,.0f}× the time"
            right = not ours and _has_room_on_right(point, f1, points, scores)
            axes.scatter(point.speed, f1, s=60, color=colour, zorder=3)
            axes.annotate(
                f"{point.name}\n{f1:.1f} F1{pace}",
                (point.speed, f1),
                xytext=(8 if right else -8, 0),
                textcoords="offset points",
                ha="left" if right else "right",
                va="center",
                color=colour,
                fontsize=8,
            )
        axes.set(xscale="log", ylim=(lowest - 8, 100), ylabel="F1")
        axes.set_xlabel("Speed from raw text to entities, SpeedRead = 1")
        axes.set_xticks([1e-4, 1e-3, 0.01, 0.1, 1], ["1/10,000", "1/1,000", "1/100", "1/10", "1"])
        axes.set_xlim(min(speeds) / 2, max(speeds) * 2)
        axes.set_title(title, fontsize=10, loc="left")
        axes.minorticks_off()
        axes.grid(color="#e8eaed")
        axes.spines[["top", "right"]].set_visible(False)
    # Without a date and random ids, the same figures give the same file.
    with matplotlib.rc_context({"svg.hashsalt": "speedread"}):
        figure.savefig(path, metadata={"Date": None})
