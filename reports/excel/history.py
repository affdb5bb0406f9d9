"""The workbook of `frtb history`."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import Any

from frtb.reports.page.history import HISTORY_TITLE
from frtb.reports.summary import SCENARIOS

from .pen import HEADER_ROW, INK, Pen
from .tables import Column, Sheet, write_sheets

_MOST_ROWS = 30_000
_DAY = Column("as_of", "As of", "date")
_PARTS = tuple(
    Column(key, title, "money")
    for key, title in (("sbm", "SBM"), ("drc", "DRC"), ("rrao", "RRAO"), ("total", "Capital"), ("rwa", "RWA"))
)


def write_history_workbook(path: Path, answer: dict[str, Any], charges: list[dict[str, Any]]) -> None:
    runs = [
        run
        | {
            "as_of": date.fromisoformat(run["as_of"]),
            "marks": "; ".join(run["marks"]),
            "signed_by": "; ".join(run["signed_by"]),
        }
        for run in answer["runs"]
    ]
    portfolios = []
    for run in runs:
        limits = {row["portfolio"]: row["limit"] for row in run["limits"] if not row["risk_class"]}
        run["limit"] = limits.get("(all)")
        portfolios += [
            row | {"as_of": run["as_of"], "limit": limits.get(row["portfolio"])} for row in run["portfolios"][1:]
        ]
    limit = Column("limit", "Limit", "money")
    scenario = Column("scenario", "Binding scenario")
    totals = Sheet(
        "Capital by date",
        "Capital and its parts by date, with the change from the run before. Table: history_run.",
        (
            _DAY,
            *_PARTS,
            Column("change", "Change", "money"),
            limit,
            scenario,
            Column("folder", "Run"),
            Column("marks", "What else changed", "wrapped"),
            Column("version", "Version", "count"),
            Column("made_by", "Made by"),
            Column("signed_by", "Signed by"),
        ),
        runs,
    )
    classes = (Column("risk_class", "Risk class"), Column("measure", "Measure"))
    sheets = [
        Sheet(
            "Period",
            f"Standalone capital from {runs[0]['as_of']} to {runs[-1]['as_of']}, over each portfolio's runs.",
            (
                Column("portfolio", "Portfolio"),
                *(Column(key, key.capitalize(), "money") for key in ("opening", "closing", "mean", "peak")),
                Column("days_in_breach", "Days in breach", "count"),
            ),
            answer["period"],
        ),
        totals,
        Sheet(
            "Charges",
            "The whole portfolio's charges. Table: history_charge.",
            (_DAY, *classes, *(Column(name, name.capitalize(), "money") for name in SCENARIOS)),
            charges,
        ),
        Sheet(
            "Portfolios",
            "Each portfolio's standalone capital. Table: history_total.",
            (_DAY, Column("portfolio", "Portfolio"), scenario, *_PARTS, limit),
            portfolios[-_MOST_ROWS:],
            note=f"Only the last {_MOST_ROWS:,} rows are shown." if len(portfolios) > _MOST_ROWS else "",
        ),
        Sheet(
            "Findings",
            "What was passed over or shown twice.",
            (Column("level", "Level"), Column("file", "Folder"), Column("message", "Message", "wrapped")),
            answer["findings"],
        ),
    ]

    def add_chart(pen: Pen) -> None:
        chart, first, last = pen.workbook.add_chart({"type": "line"}), HEADER_ROW + 1, HEADER_ROW + len(runs)
        for at, colour in ((4, INK), (1, "#4F7FB8"), (2, "#C9762B"), (3, "#2E7D5B")):
            cells = {
                "categories": ["Capital by date", first, 0, last, 0],
                "values": ["Capital by date", first, at, last, at],
            }
            chart.add_series({"name": _PARTS[at - 1].title, "line": {"color": colour}, **cells})
        chart.set_title({"name": f"Capital and its parts, {answer['currency']}", "name_font": {"size": 11}})
        chart.set_x_axis({"date_axis": True, "num_format": "yyyy-mm-dd"})
        chart.set_y_axis({"num_format": "#,##0"})
        chart.set_legend({"position": "bottom"})
        pen.workbook.add_chartsheet("Chart").set_chart(chart)

    write_sheets(path, HISTORY_TITLE, sheets, f"Amounts are in {answer['currency']}.", add_chart)
