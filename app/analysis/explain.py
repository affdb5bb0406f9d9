"""Euler contributions by any column, for `frtb explain`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import identifier, one_row, records
from frtb.base.findings import one_of, quoted, wrong_usage
from frtb.loaders.schema import RECORDS
from frtb.loaders.values.words import fold

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OF_ENTRY = ("risk_class", "measure", "bucket", "name")
"""Columns of capital_gradient, which has a row for each entry and so is far shorter than the input."""
_OF_ROW = {
    "curve": "curve || location",
    **{name: name for name in ("tenor", "underlying_tenor", "seniority", "rating", "maturity", "risk_weight")},
    "amount_currency": "amount_currency",
    "source_file": "source_file",
}


def contributions(db: DuckDBPyConnection, by: str | None) -> tuple[str, list[dict[str, Any]]]:
    """The column, which by default is the run's --by or else risk_class, and its keys, the largest first."""
    run_by, is_netted = one_row(db, "select by_column, exists (from input_lake) from input_run")
    by = by or run_by or "risk_class"
    keyed = _keyed_contributions(db, by, is_netted)
    return by, records(db, sql.query("queries/explain/by_key", keyed=keyed))


def _keyed_contributions(db: DuckDBPyConnection, by: str, is_netted: bool) -> str:
    """SQL for `key` and `contribution`."""
    wanted = fold(by)
    for name in _OF_ENTRY:
        if fold(name) == wanted:
            return f"select {name} as key, contribution from capital_gradient"
    for name, expression in _OF_ROW.items():
        if fold(name) == wanted:
            return f"select ({expression})::varchar as key, contribution from capital_contribution"
    columns = db.execute("""
        select distinct s.input_table, c.column_name, c.header
        from input_column as c inner join input_source as s using (source_id) order by all
    """).fetchall()
    matching: dict[str, dict[str, None]] = {}
    for table, name, header in columns:
        if wanted in (fold(name), fold(header)):
            matching.setdefault(table, {})[name] = None
    if not matching:
        known = dict.fromkeys([*_OF_ENTRY, *_OF_ROW, *(header for _, _, header in columns)])
        hint = "; Spark kept only the --by column of the run" if is_netted else ""
        raise wrong_usage("unknown-by-column", f"--by {quoted(by)} is no column of the run; use {one_of(known)}{hint}")
    keys = " union all ".join(
        f"select {'rowid' if table == RECORDS else 'row_id'} as row_id, "
        f"coalesce({', '.join(f'{identifier(name)}::varchar' for name in names)}) as key from {identifier(table)}"
        for table, names in matching.items()
    )
    return f"select k.key, c.contribution from capital_contribution as c left join ({keys}) as k using (row_id)"
