"""The workbooks of a run's charges: which there are, which are too large, and those that --workbooks writes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from frtb import sql
from frtb.base.database import records
from frtb.reports.excel.book import Scope
from frtb.reports.excel.charge import name_of

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


MOST_ROWS = 50_000
Sizes = dict[Scope, dict[str, int]]
"""For each charge, the number of input amounts in each bucket."""


def charge_sizes(db: DuckDBPyConnection, portfolio: str = "(all)") -> Sizes:
    sizes: Sizes = {}
    for row in records(db, sql.query("queries/report/bucket_sizes"), [portfolio]):
        sizes.setdefault(Scope(row["risk_class"], row["measure"], None, portfolio), {})[row["bucket"]] = row[
            "row_count"
        ]
    return sizes


def file_of(scope: Scope) -> str:
    return f"{name_of(scope)}.xlsx"
