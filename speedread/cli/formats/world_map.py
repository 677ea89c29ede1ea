"""Places as dots on the countries' outlines, in SVG."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from speedread.entities.links import read_table

# Lengths are in the outlines' units, tenths of a degree east and south, or in pixels of the map.
_WORLD_WIDTH, _WORLD_TOP, _WORLD_BOTTOM = 3600, -840, 600
_LEAST_WIDTH = 300
_MARGIN = 1.25
_PIXELS, _ASPECT = 768, 2.5
_MOST_DOTS, _MOST_LABELS = 2000, 30
_LETTER_PIXELS, _LINE_PIXELS = 7, 13


class Dot(NamedTuple):
    name: str
    mentions: int
    latitude: float
    longitude: float


def world_map(dots: Sequence[Dot]) -> str:
    """A map of the part of the world that holds the dots, of which the most mentioned are named."""
    dots = sorted(dots, key=lambda dot: -dot.mentions)[:_MOST_DOTS]
    left, top, width = _view(dots)
    scale = _PIXELS / width
    points = [((10 * d.longitude - left) * scale, (-10 * d.latitude - top) * scale) for d in dots]
    radii = [2 + 4 * math.sqrt(dot.mentions / max(dots[0].mentions, 9)) for dot in dots]
    circles = "".join(
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}">'
        f"<title>{escape(dot.name)}: {dot.mentions:,}</title></circle>\n"
        for dot, (x, y), radius in zip(dots, points, radii, strict=True)
    )
    outlines = read_table().arrays["outlines"].tobytes().decode()
    return (
        f'<svg viewBox="0 0 {_PIXELS} {_PIXELS / _ASPECT:.0f}" role="img" '
        'aria-label="A map of the places named">\n'
        f'<path transform="scale({scale:.5f}) translate({-left:.0f} {-top:.0f})" d="{outlines}"/>\n'
        f"{circles}{''.join(_labels(dots[:_MOST_LABELS], points, radii))}</svg>\n"
    )


def _view(dots: Sequence[Dot]) -> tuple[float, float, float]:
    """The left edge, the top edge and the width of what is shown."""
    easts, souths = [10 * dot.longitude for dot in dots], [-10 * dot.latitude for dot in dots]
    spread = max(max(easts) - min(easts), _ASPECT * (max(souths) - min(souths)))
    width = max(_MARGIN * spread, _LEAST_WIDTH)
    if width >= _WORLD_WIDTH:
        height = max(_WORLD_BOTTOM, *souths) - _WORLD_TOP
        width = max(_WORLD_WIDTH, _ASPECT * height)
        return -width / 2, _WORLD_TOP, width
    left = (min(easts) + max(easts) - width) / 2
    return left, (min(souths) + max(souths) - width / _ASPECT) / 2, width


def _labels(
    dots: Sequence[Dot], points: Sequence[tuple[float, float]], radii: Sequence[float]
) -> Iterator[str]:
    """Each name to the right of its dot or else to the left, unless it would cover another."""
    taken = [(x - 2, x + 2, y) for x, y in points[: len(dots)]]
    for dot, (x, y), radius in zip(dots, points, radii, strict=False):
        length, gap = _LETTER_PIXELS * len(dot.name), radius + 2
        for start, anchor in ((x + gap, "start"), (x - gap - length, "end")):
            end = start + length
            covers = any(start < b and a < end and abs(y - at) < _LINE_PIXELS for a, b, at in taken)
            if start >= 0 and end <= _PIXELS and not covers:
                taken.append((start, end, y))
                yield (
                    f'<text x="{start if anchor == "start" else end:.1f}" y="{y + 4:.1f}" '
                    f'text-anchor="{anchor}">{escape(dot.name)}</text>\n'
                )
                break
