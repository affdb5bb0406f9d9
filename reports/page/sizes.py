"""The page of `frtb what-if --size --out`: capital against the size of the added rows."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from frtb.reports.edges import crossing_words
from frtb.reports.text import signed, size_text

from .charts import COLOURS, SIZE, Chart, across, height, level_labels, round_numbers

SIZE_TITLE = "FRTB capital by the size of a trade"
_MOST_CHARTS = 50


def write_size_page(path: Path, answer: dict[str, Any], figures: dict[str, Any], portfolio: str, standing: str) -> None:
    from .html import render_page

    rows = answer.get("candidates") or [answer | {"key": "The added rows"}]
    render_page(
        "sizes.html.jinja",
        path,
        title=SIZE_TITLE,
        answer=answer,
        figures=figures,
        portfolio=portfolio,
        standing=standing,
        drawn=[(row, _chart(row)) for row in rows[:_MOST_CHARTS]],
        undrawn=len(rows[_MOST_CHARTS:]),
        size=SIZE,
        signed=signed,
        size_text=size_text,
        crossing_words=crossing_words,
    )


def _chart(row: dict[str, Any]) -> Chart:
    capitals = {point["size"]: point["capital"] for point in row["curve"]} | {row["size"]: row["after"]}
    least, largest = min(capitals.values()), max(capitals) or 1
    levels = round_numbers(least, max(least + 1, *capitals.values()))
    places = {size: (across(size / largest), height(capital, levels)) for size, capital in sorted(capitals.items())}
    return Chart(
        row["key"],
        [("Capital", COLOURS[0], list(places.values()))],
        level_labels(levels),
        [(across(size / largest), size_text(size)) for size in round_numbers(0, largest) if size <= largest],
        [(across(edge["size"] / largest), crossing_words(edge)) for edge in row["edges"] if edge["size"] <= largest],
        [places[row["size"]]],
    )
