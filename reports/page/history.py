"""A history as terminal lines, and as a page whose charts are plain SVG."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from frtb.reports.terminal import table
from frtb.reports.text import breach_mark, charge_name, money, plain, signed

from .charts import COLOURS, SIZE, Chart, across, height, level_labels, round_numbers

HISTORY_TITLE = "FRTB capital over time"


def history_lines(answer: dict[str, Any]) -> Iterator[str]:
    rows = [
        [
            run["as_of"],
            run["folder"],
            run["scenario"],
            *(money(run[key]) for key in ("sbm", "drc", "rrao", "total")),
            "" if run["change"] is None else signed(run["change"]),
            money(run["rwa"]),
            "*" if run["marks"] else "",
        ]
        for run in answer["runs"]
    ]
    yield from table(
        ["as of", "run", "scenario", "SBM", "DRC", "RRAO", f"capital, {answer['currency']}", "change", "RWA", ""],
        rows,
        texts=3,
    )
    limits = [
        [run["as_of"], limit_name(row), breach_mark(row), money(row["used"]), money(row["limit"])]
        for run in answer["runs"]
        for row in run["limits"]
        if row["breached"] or run is answer["runs"][-1]
    ]
    yield from ("", *table(["as of", "limit on", "", "used", "limit"], limits, texts=3)) if limits else ()
    if marked := [run for run in answer["runs"] if run["marks"]]:
        yield ""
        yield from (plain(f"* {run['as_of']}: {'; '.join(run['marks'])}") for run in marked)


def limit_name(row: dict[str, Any]) -> str:
    return f"{row['portfolio']} {row['risk_class'] or ''}".strip()


def write_history_page(path: Path, answer: dict[str, Any], charges: list[dict[str, Any]]) -> None:
    from .html import render_page

    runs = answer["runs"]
    parts = {"Capital": "total", "SBM": "sbm", "Default risk": "drc", "Residual risk": "rrao"}
    by_charge: dict[str, dict[int, float]] = defaultdict(dict)
    for row in charges:
        scenario = runs[row["position"] - 1]["scenario"].replace("mixed", "medium")
        by_charge[charge_name(row["risk_class"], row["measure"])][row["position"] - 1] = row[scenario]
    by_desk: dict[str, dict[int, float]] = defaultdict(dict)
    for at, run in enumerate(runs):
        for row in run["portfolios"]:
            if row["parent"] == "(all)":
                by_desk[row["portfolio"]][at] = row["total"]
    mixed = " (medium where groups differ)" if any(run["scenario"] == "mixed" for run in runs) else ""
    series = {
        "Capital and its parts": {name: dict(enumerate(run[key] for run in runs)) for name, key in parts.items()},
        f"The largest charges, in the binding scenario{mixed}": _largest(by_charge),
        "The largest portfolios, standalone": _largest(by_desk),
    }
    limits: dict[str, dict[int, float]] = defaultdict(dict)
    for at, run in enumerate(runs):
        for row in run["limits"]:
            limits[limit_name(row)][at] = row["limit"]
    for name, line in limits.items():
        used = {at: row["used"] for at, run in enumerate(runs) for row in run["limits"] if limit_name(row) == name}
        series[f"{name} against its limit"] = {name: used, "Limit": line}
    charts = [_chart(title, lines, runs) for title, lines in series.items() if lines]
    render_page("history.html.jinja", path, title=HISTORY_TITLE, charts=charts, size=SIZE, signed=signed, **answer)


def _largest(series: dict[str, dict[int, float]]) -> dict[str, dict[int, float]]:
    return dict(sorted(series.items(), key=lambda item: -max(item[1].values()))[: len(COLOURS)])


def _chart(title: str, series: dict[str, dict[int, float]], runs: list[dict[str, Any]]) -> Chart:
    days = [date.fromisoformat(run["as_of"]).toordinal() for run in runs]
    span = days[-1] - days[0]
    places = [across((day - days[0]) / span if span else 0.5) for day in days]
    values = [value for line in series.values() for value in line.values()]
    levels = round_numbers(min(0, *values), max(1, *values))
    ticks: list[tuple[float, str]] = []
    marks = []
    for place, run in zip(places, runs, strict=True):
        if not ticks or place - ticks[-1][0] > 110:
            ticks.append((place, run["as_of"]))
        if run["marks"]:
            marks.append((place, f"{run['as_of']}: {'; '.join(run['marks'])}"))
    lines = []
    for (name, line), colour in zip(series.items(), COLOURS, strict=False):
        lines.append((name, colour, [(places[at], height(value, levels)) for at, value in line.items()]))
    return Chart(title, lines, level_labels(levels), ticks, marks)
