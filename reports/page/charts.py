"""The measures of a line chart in plain SVG, which chart.html.jinja draws."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

WIDTH, HEIGHT, LEFT, MARGIN = 1000, 280, 105, 14
FLOOR = HEIGHT - 28
COLOURS = ("#1f3a5f", "#4f7fb8", "#c9762b", "#2e7d5b", "#8a5aa8", "#a83a3a")
SIZE = {"width": WIDTH, "height": HEIGHT, "left": LEFT, "floor": FLOOR}
Point = tuple[float, float]


@dataclass(frozen=True)
class Chart:
    """A line chart. All places are in the picture's own units."""

    title: str
    lines: list[tuple[str, str, list[Point]]]
    """Each line's name, colour and points."""
    levels: list[tuple[float, str]]
    """The labels up the side."""
    ticks: list[tuple[float, str]]
    """The labels along the foot."""
    marks: list[tuple[float, str]]
    """Dashed upright lines, each with its text."""
    dots: list[Point] = field(default_factory=list)


def round_numbers(low: float, high: float) -> list[float]:
    """About five evenly spaced ones, from at most `low` to at least `high`, which must be the greater."""
    unit = 10.0 ** math.floor(math.log10((high - low) / 4))
    step = next(unit * each for each in (1, 2, 5, 10) if unit * each >= (high - low) / 5)
    return [step * at for at in range(math.floor(low / step), math.ceil(high / step) + 1)]


def across(share: float) -> float:
    """The place that is this share of the way from left to right."""
    return round(LEFT + MARGIN + (WIDTH - LEFT - 4 * MARGIN) * share, 1)


def height(value: float, levels: list[float]) -> float:
    return round(FLOOR - (FLOOR - MARGIN) * (value - levels[0]) / (levels[-1] - levels[0]), 1)


def level_labels(levels: list[float]) -> list[tuple[float, str]]:
    decimals = 0 if levels[1] - levels[0] >= 1 else 1
    return [(height(level, levels), f"{level:,.{decimals}f}") for level in levels]
