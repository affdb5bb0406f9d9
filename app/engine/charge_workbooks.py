"""The workbooks of a run's charges: which there are, which are too large, and those that --workbooks writes."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import records
from frtb.base.findings import Finding
from frtb.reports.excel.book import Scope
from frtb.reports.excel.charge import name_of, write_charge
from frtb.reports.progress import Progress
from frtb.store.versions import standing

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


def notes_of_large_charges(db: DuckDBPyConnection) -> Iterator[Finding]:
    for scope, buckets in charge_sizes(db).items():
        if (count := sum(buckets.values())) > MOST_ROWS:
            message = (
                f"{name_of(scope)} has {count:,} rows, and a workbook takes {MOST_ROWS:,}, so it has none; "
                "`frtb workbook` can write one bucket or one desk"
            )
            yield Finding("note", "workbook-too-large", message)


def write_workbooks(db: DuckDBPyConnection, summary: dict[str, Any], folder: Path, progress: Progress) -> None:
    """Write each charge's workbook. It carries the run's id, by which a later run knows that it may remove the file."""
    summary = summary | {"standing": standing(summary, None)}
    for scope, buckets in charge_sizes(db).items():
        if sum(buckets.values()) <= MOST_ROWS:
            folder.mkdir(exist_ok=True)
            write_charge(db, summary, scope, folder / file_of(scope), progress, run_id=summary["run_id"])
