"""The input_ tables that loaders fill and the SQL steps read. sql/input_tables.sql declares them."""

from __future__ import annotations

import re
from itertools import takewhile
from typing import TYPE_CHECKING

from frtb import sql
from frtb.base.database import Script, create_table, literal
from frtb.sql.dictionary import comment_columns

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_DECLARED = re.compile(r"((?:-- .*\n)+)create table (\w+) \(([^;]+)\);")
TABLES = {
    name: (" ".join(comment.replace("-- ", "").split()), " ".join(columns.split()))
    for comment, name, columns in _DECLARED.findall((sql.FOLDER / "input_tables.sql").read_text(encoding="utf-8"))
}
"""Each input table's comment and columns, by its name."""


def create_input_tables(db: Script) -> None:
    for name, (comment, columns) in TABLES.items():
        create_table(db, name, comment, columns)


def keep_rows(db: DuckDBPyConnection, table: str, query: str) -> None:
    """Make a table anew from a query over it. Deleting would leave gaps in its rowids, which are the rows' ids."""
    db.execute(f"create or replace table {table} as {query}; comment on table {table} is {literal(TABLES[table][0])}")
    comment_columns(db, table)


def placed_rows(table: str, database: str = "") -> str:
    """SQL for the rows of a table of positions, each with its row_id, source_id and source_row."""
    query = sql.query("queries/load/placed_records", database=database)
    return f"({query})" if table == RECORDS else f"(from {database}{table})"


def column_names(table: str) -> list[str]:
    return [column.split()[0] for column in TABLES[table][1].split(", ")]


def own_names(table: str) -> set[str]:
    """The columns that stand beside this table's labels. A label of such a name gets a suffix."""
    placed = {"rowid", "row_id", "source_id", "source_file", "source_sheet", "source_row"}
    added = {RECORDS: KEY_COLUMNS, "input_girr_sensitivity_record": ["offshore_code"]}
    return placed | {*column_names(table), *added.get(table, ())}


RECORDS = "input_risk_record"
KEY_COLUMNS = tuple(takewhile(lambda name: name != "numbering", column_names("input_key")[1:]))
"""The columns of a row's key that input_risk shows beside it."""
WHOLE = "(all)"
AMOUNTS = {
    RECORDS: "amount",
    "input_girr_sensitivity_record": "sensitivity",
    "input_girr_position_record": "notional",
    "input_csr_sensitivity_record": "sensitivity",
    "input_holding": "notional",
    "input_tranche": "market_value",
}
"""Each table of positions, with its main column of money."""
ROW_TABLES = tuple(AMOUNTS)
WITH_LABELS = (*ROW_TABLES, "input_issuer", "input_constituent", "input_limit")
"""The tables that also get the columns that their layout does not know."""
TABLES_OF_FLAG = {
    "fx": ("input_fx_rate",),
    "issuers": ("input_issuer", "input_issuer_fault"),
    "constituents": ("input_constituent", "input_constituent_fault"),
    "adjustments": ("input_adjustment", "input_condition"),
    "limits": ("input_limit",),
}
"""The tables that each flag of static data fills."""
