"""Euler contributions by any column, for `frtb explain`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import identifier, one_row, records
from frtb.base.findings import one_of, quoted, wrong_usage
from frtb.base.spelling import with_spellings
from frtb.loaders.schema import RECORDS
from frtb.loaders.values.words import fold
from frtb.reports.progress import Progress
from frtb.reports.trace import choose_portfolio

from .scratch import carry_netted, copy_sheet_rows, scratch

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OF_ENTRY = ("risk_class", "measure", "bucket", "name")
"""Columns of capital_gradient, which has a row for each entry and so is far shorter than the input."""
_OF_ROW = {
    "curve": "curve || location",
    **{name: name for name in ("tenor", "underlying_tenor", "seniority", "maturity", "risk_weight")},
    "rating": "coalesce(rating, rating_word)",
    "given_bucket": "given_bucket",
    "given_rating": "given_rating",
    "amount_currency": "amount_currency",
    "source_file": "source_file",
}


def contributions(
    db: DuckDBPyConnection, by: str | None, portfolio: str = "(all)", progress: Progress | None = None
) -> dict[str, Any]:
    """A portfolio's `total`, and its `contributions` by the column `by`, the largest first."""
    run_by, is_netted = one_row(db, "select by_column, exists (from input_lake) from input_run")
    totals = dict(db.execute("select portfolio, total from capital_total order by 1").fetchall())
    portfolio = choose_portfolio(portfolio, list(totals))
    by = by or (portfolio == "(all)" and run_by) or "risk_class"
    keyed = _keyed_contributions(db, by, is_netted)
    with nullcontext() if portfolio == "(all)" else _standing_alone(db, portfolio, progress or Progress()):
        sums = f"select key::varchar as text, exact_sum(contribution) as contribution from ({keyed}) group by 1"
        query = sql.query("queries/explain/by_key", totals=with_spellings(db, sums))
        return {"total": totals[portfolio], "by": by, "portfolio": portfolio, "contributions": records(db, query)}


@contextmanager
def _standing_alone(db: DuckDBPyConnection, portfolio: str, progress: Progress) -> Iterator[None]:
    """The gradient steps are of the whole, so they are calculated again with this portfolio as the whole."""
    is_within = "by_value in (select by_value from run.main.risk_membership where portfolio = getvariable('explained'))"
    amounts = "from run.main.risk_net where portfolio = getvariable('explained') and entry_id >= 0"
    db.execute("set variable explained = ?", [portfolio])
    with scratch(db, progress) as load:
        copy_sheet_rows(load, is_within)
        carry_netted(load, ["capital_gradient"], f"select * replace ('(all)' as portfolio) {amounts}")
        db.execute(f"""
            create or replace view capital_contribution as select r.*, r.effective_amount * g.gradient as contribution
            from run.main.risk_row as r
            inner join capital_gradient as g using (entry_id, netting_group)
            where {is_within}
        """)
        yield


def _keyed_contributions(db: DuckDBPyConnection, by: str, is_netted: bool) -> str:
    """SQL for `key` and `contribution`."""
    for name in (*_OF_ENTRY, "netting_group"):
        if fold(name) == fold(by):
            return f"select {name} as key, contribution from capital_gradient"
    return f"select key, contribution from ({keyed_rows(db, 'capital_contribution', by, '--by', is_netted)})"


def keyed_rows(db: DuckDBPyConnection, rows: str, by: str, flag: str, is_netted: bool) -> str:
    """SQL for `rows`, which has the columns of risk_row, with each row's `key` in the column `by`."""
    wanted = fold(by)
    own = {name: name for name in _OF_ENTRY} | {"measure": "charge_measure", "netting_group": "netting_group"} | _OF_ROW
    for name, expression in own.items():
        if fold(name) == wanted:
            return f"select *, ({expression})::varchar as key from {rows}"
    columns = db.execute("""
        select distinct s.input_table, c.column_name, c.header
        from input_column as c inner join input_source as s using (source_id) order by all
    """).fetchall()
    matching: dict[str, dict[str, None]] = {}
    for table, name, header in columns:
        if wanted in (fold(name), fold(header)):
            matching.setdefault(table, {})[name] = None
    if not matching or (is_netted and flag != "--by" and RECORDS not in matching):
        known = dict.fromkeys([*_OF_ENTRY, *_OF_ROW, *(header for _, _, header in columns)])
        hint = "; Spark kept only the columns that the run was split by" if is_netted else ""
        raise wrong_usage(
            "unknown-by-column", f"{flag} {quoted(by)} is no column of the run; use {one_of(known)}{hint}"
        )
    keys = " union all ".join(
        f"select {'rowid' if table == RECORDS else 'row_id'} as row_id, "
        f"coalesce({', '.join(f'{identifier(name)}::varchar' for name in names)}) as key "
        f"from run.main.{identifier(table)}"
        for table, names in matching.items()
    )
    return f"select c.*, k.key from {rows} as c left join ({keys}) as k using (row_id)"
