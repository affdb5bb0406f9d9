"""What each column's name means. A name means the same in every table and view."""

from __future__ import annotations

import csv
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from frtb.base.database import identifier, literal

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

LABEL = "One of the input's own columns."


@cache
def meanings() -> dict[str, str]:
    with Path(__file__).with_name("columns.csv").open(encoding="utf-8", newline="") as file:
        return {row["column"]: row["meaning"] for row in csv.DictReader(file)}


def comment_columns(db: DuckDBPyConnection, *tables: str) -> None:
    """Give each column of these tables its meaning as a comment, unless it has one."""
    listed = """
        select table_name, column_name from duckdb_columns()
        where database_name = current_database() and table_name in (select unnest(?)) and comment is null
    """
    comments = [
        f"comment on column {table}.{identifier(column)} is {literal(meanings().get(column, LABEL))}"
        for table, column in db.execute(listed, [list(tables)]).fetchall()
    ]
    db.execute(";".join(comments))
