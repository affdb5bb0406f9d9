"""`frtb returns`: the regulatory templates, filled in from a run."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import one_row
from frtb.base.findings import refusal
from frtb.loaders.rules.folder import basel_setting
from frtb.loaders.rules.templates import store_templates
from frtb.reports.summary import summary
from frtb.reports.templates import Template, read_templates
from frtb.store.outputs import input_hashes, replacing_workbook

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_STEPS = ("capital_requirement", "return_figure", "return_cell")


def returns(
    db: DuckDBPyConnection, out: str | os.PathLike[str] | None = None, folder: Path | None = None
) -> list[Template]:
    figures = summary(db)
    if figures["format_version"] == 1:
        _add_steps(db, figures)
    templates = read_templates(db)
    if out is not None:
        from frtb.reports.excel.returns import write_returns

        with replacing_workbook(Path(out), folder, input_hashes(db)) as path:
            write_returns(path, templates, figures)
    return templates


def cells_of(templates: Iterable[Template]) -> list[dict[str, Any]]:
    return [
        {"template": template.name, "row": row, "column": column, "label": template.label(row, column), "value": value}
        for template in templates
        for (row, column), value in template.cells.items()
    ]


def _add_steps(db: DuckDBPyConnection, figures: dict[str, Any]) -> None:
    """Today's steps as temporary views, which leave an older run as it is."""
    netted = "from input_risk semi join input_lake using (source_id) where measure = 'jtd'"
    if figures["grain"] != "input row" and one_row(db, f"select exists ({netted})")[0]:
        message = (
            "Spark netted this run's long and short jump-to-default amounts together, and C 91.00 needs them gross; "
            "run it again with this release"
        )
        raise refusal("netted-jtd", message)
    store_templates(db, is_temporary=True)
    db.execute(sql.query("queries/format_1", rwa_multiplier=float(basel_setting("rwa_multiplier"))))
    for name in _STEPS:
        db.execute(f"create temp view {name} as {sql.steps()[name].render(sql.PLAIN)}")
