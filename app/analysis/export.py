"""`frtb sql --out`: write the rows of a query to a workbook, a Parquet file or a CSV file."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb.base.database import literal, one_row, path_text, streamed_rows
from frtb.base.findings import quoted, refusal, wrong_usage
from frtb.reports.answers import read_answer
from frtb.reports.excel.answers import MOST_ANSWER_ROWS, QUERY_TITLE, write_query
from frtb.reports.templates import run_caption
from frtb.reports.terminal import write_csv
from frtb.store.outputs import check_not_input, check_workbook, is_our_parquet, replacing_file
from frtb.store.run_folder import FOREIGN

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

TABLE = "exported"
"""The temporary table that holds the query's rows."""
_MARK = "frtb_query"


@dataclass(frozen=True)
class Export:
    path: Path
    replaces: bool
    """Whether a CSV file that is there already may go."""
    query: str
    figures: dict[str, Any]
    """The run's summary."""
    standing: str

    @property
    def ending(self) -> str:
        return self.path.suffix.lower()


@contextmanager
def new_file(export: Export, run_folder: Path | None, inputs: set[str]) -> Iterator[Path]:
    """A place to write to, which becomes the file if the block succeeds. `inputs` are the SHA-256 of the run's."""
    path = export.path
    if export.ending not in (".xlsx", ".parquet", ".csv"):
        raise wrong_usage("bad-option", f"--out must end in .xlsx, .parquet or .csv, unlike {quoted(path.name)}")
    check_not_input(path, inputs)
    if export.ending == ".xlsx":
        check_workbook(path, QUERY_TITLE, run_folder, inputs)
    elif os.path.lexists(path) and export.ending == ".parquet" and not is_our_parquet(path, _MARK):
        raise refusal("foreign-file", FOREIGN, str(path))
    elif os.path.lexists(path) and export.ending == ".csv" and not export.replaces:
        message = "this file is there already, and a CSV file cannot show who wrote it; give --replace or another name"
        raise refusal("foreign-file", message, str(path))
    with replacing_file(path) as new:
        yield new


def write_rows(db: DuckDBPyConnection, export: Export, path: Path) -> None:
    if export.ending == ".parquet":
        record = f"{_MARK}: {literal(export.query)}, frtb_run_id: {literal(export.figures['run_id'])}"
        db.execute(f"copy {TABLE} to {literal(path_text(path))} (format parquet, kv_metadata {{{record}}})")
    elif export.ending == ".csv":
        cursor = db.execute(f"from {TABLE}")
        with path.open("w", encoding="utf-8", newline="") as stream:
            write_csv(stream, [column[0] for column in cursor.description], streamed_rows(cursor))
    else:
        _write_workbook(db, export, path)


def _write_workbook(db: DuckDBPyConnection, export: Export, path: Path) -> None:
    (count,) = one_row(db, f"select count(*) from {TABLE}")
    if count > MOST_ANSWER_ROWS:
        message = f"there are {count:,} rows, and a sheet holds {MOST_ANSWER_ROWS:,}; write Parquet, with FILE.parquet"
        raise refusal("too-large", message, str(export.path))
    caption = f"{export.standing}. {run_caption(export.figures)}.".removeprefix(". ")
    record = {"run_id": export.figures["run_id"], "seal": export.figures["seal"], "query": export.query}
    write_query(path, read_answer(db, TABLE, count, "Rows", caption), record)
