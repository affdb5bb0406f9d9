"""The causes of a change in capital, as a page with a waterfall chart."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

from frtb.reports.text import CAUSES, money, signed

from .html import render_page

WATERFALL_TITLE = "Why FRTB capital moved"


def write_waterfall(
    path: Path, answer: dict[str, Any], old: dict[str, Any], new: dict[str, Any], standings: Sequence[str]
) -> None:
    levels = list(accumulate((row["change"] for row in answer["causes"]), initial=answer["old"]))
    # Beside the totals, a day's moves would be too small to see, so the axis starts a little below the lowest level.
    floor = max(0.0, min(levels) - (max(levels) - min(levels)) / 3) if max(levels) > min(levels) else 0
    span = max(levels) - floor or 1

    def bar(label: str, text: str, kind: str, start: float, end: float) -> dict[str, object]:
        left, width = (100 * amount / span for amount in (min(start, end) - floor, abs(end - start)))
        return {"label": label, "text": text, "kind": kind, "left": f"{left:.2f}", "width": f"{width:.2f}"}

    bars = [bar(f"Capital as of {old['as_of']}", money(answer["old"]), "end", floor, answer["old"])]
    for row, start, end in zip(answer["causes"], levels, levels[1:], strict=False):
        bars.append(bar(CAUSES[row["cause"]], signed(row["change"]), "rise" if end > start else "hedge", start, end))
    bars.append(bar(f"Capital as of {new['as_of']}", money(answer["new"]), "end", floor, answer["new"]))
    context = {"bars": bars, "floor": floor, "currency": new["currency"], "findings": answer["findings"]}
    context |= {"standings": standings, "portfolio": answer["portfolio"]}
    render_page("waterfall.html.jinja", path, title=WATERFALL_TITLE, change=signed(answer["change"]), **context)
