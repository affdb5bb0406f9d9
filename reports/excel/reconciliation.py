"""The workbook of `frtb reconcile`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from frtb.reports.reconciliation import compared_rows, tally, verdict
from frtb.reports.templates import run_caption

from .tables import Column, Sheet, write_sheets

_KEYS = (Column("portfolio", "Portfolio"), Column("risk_class", "Risk class"), Column("measure", "Measure"))


def write_reconciliation(path: Path, answer: dict[str, Any], figures: dict[str, Any]) -> None:
    keys = (*_KEYS, Column("bucket", "Bucket"))
    sides = compared_rows(answer)
    amounts = (Column(key, key.capitalize(), "money") for key in ("ours", "theirs", "difference"))
    sheets = [
        Sheet(
            "Breaks",
            "Each charge or bucket that differs, with the departures that reproduce all of its figures.",
            (*keys, Column("verdict", "Explained by"), Column("explanation", "Explanation", "wrapped")),
            [row | {"verdict": verdict(row)} for row in answer["breaks"]],
        ),
        Sheet(
            "Figures",
            "Both sides of every figure compared. The difference is theirs less ours.",
            (*keys, Column("scenario", "Scenario"), *amounts, Column("verdict", "Verdict")),
            sides,
        ),
        Sheet("Missing", "Our charges for which they give no figure. These are no breaks.", _KEYS, answer["missing"]),
        Sheet(
            "Findings",
            "What was passed over.",
            (Column("level", "Level"), Column("message", "Message", "wrapped")),
            answer["findings"],
        ),
    ]
    write_sheets(
        path, "FRTB reconciliation", sheets, f"{tally(answer)} {run_caption(figures)}. From {figures['run_id']}."
    )
