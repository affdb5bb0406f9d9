"""`frtb returns`: the regulatory templates, filled in from a run."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb.base.findings import Finding, refusal
from frtb.base.remarks import adjustment_reason
from frtb.reports.summary import counted, summary
from frtb.reports.templates import Template, read_templates
from frtb.reports.text import several
from frtb.store.older import has_netted_jtd
from frtb.store.outputs import input_hashes, replacing_workbook
from frtb.store.record import seal_of
from frtb.store.versions import is_kept_version, signers, standing

from .filing import Filing, prepare

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def returns(
    db: DuckDBPyConnection,
    out: str | os.PathLike[str] | None,
    folder: Path | None,
    filing: Filing | None = None,
) -> dict[str, Any]:
    """Fill in the templates, and write any workbook or package. The answer has their `cells`."""
    figures = summary(db)
    figures["signed_by"] = signers(folder, seal_of(db))
    figures["standing"] = standing(figures, folder)
    if has_netted_jtd(db):
        message = (
            "Spark netted this run's long and short jump-to-default amounts together, and C 91.00 needs them gross; "
            "run it again with this release"
        )
        raise refusal("netted-jtd", message)
    templates = read_templates(db)
    package = filing and prepare(db, filing, templates, figures)
    answer: dict[str, Any] = {
        "cells": cells_of(templates),
        "findings": warnings_of(figures, package.findings if package else []),
    }
    answer |= {key: figures[key] for key in ("signed_by", "rerun_of", "restates")}
    answer["superseded"] = folder is not None and is_kept_version(folder)
    if out is not None:
        from frtb.reports.excel.returns import write_returns

        with replacing_workbook(Path(out), "FRTB returns", folder, input_hashes(db)) as path:
            write_returns(path, templates, figures)
    if package:
        package.write(figures)
    return answer | ({"xbrl": str(package.path)} if package else {})


def reasons_not_to_file(figures: dict[str, Any], folder: Path | None, faults: list[Finding]) -> list[Finding]:
    """Why --strict refuses to make a return of this run. `faults` are those that verify found."""
    reasons = []
    if not signers(folder, figures["seal"]):
        reasons.append(Finding("error", "not-signed", "nobody has signed this run; see `frtb sign`"))
    if faults:
        reasons += [Finding("error", "not-verified", "the run fails verify"), *faults]
    if folder is not None and is_kept_version(folder):
        reasons.append(Finding("error", "superseded", "a restatement has superseded this version; file the latest"))
    if flags := [flag for flag in figures["rerun_differs_by"] if flag != "--where"]:
        message = f"this is a rerun with {' and '.join(flags)}, and so is no day's real run"
        reasons.append(Finding("error", "not-the-days-run", message))
    return reasons


def warnings_of(figures: dict[str, Any], further: list[Finding]) -> list[dict[str, Any]]:
    """The run's warnings and adjustments, which whoever files its figures must see."""
    adjusted = [
        Finding(
            "note",
            "adjusted",
            f"an adjustment multiplies {several(row['rows'], 'row')} by {row['factor']:g}: {adjustment_reason(row)}",
        )
        for row in figures["adjustments"]
        if row["rows"]
    ]
    warnings = [finding for finding in figures["findings"] if finding["level"] == "warning"]
    return warnings + counted(further + adjusted, Counter((each.level, each.code) for each in further + adjusted))


def cells_of(templates: Iterable[Template]) -> list[dict[str, Any]]:
    return [
        {"template": template.name, "row": row, "column": column, "label": template.label(row, column), "value": value}
        for template in templates
        for (row, column), value in template.cells.items()
    ]
