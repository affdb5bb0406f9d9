"""Euler contributions by any column, for `frtb explain`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from math import fsum
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import one_row, records
from frtb.base.spelling import spelling, tidy, with_spellings
from frtb.engine.scratch import carry_netted, copy_sheet_rows, from_netted
from frtb.engine.selection import keyed_rows
from frtb.loaders.values.words import fold
from frtb.reports.progress import Progress
from frtb.reports.trace import choose_portfolio
from frtb.sql.ids import is_of_risk_table

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OF_ENTRY = ("risk_class", "measure", "bucket", "name")
"""Columns of capital_gradient, which has a row for each entry and so is far shorter than the input."""


def contributions(
    db: DuckDBPyConnection,
    by: str | None,
    portfolio: str = "(all)",
    progress: Progress | None = None,
    across: str | None = None,
) -> dict[str, Any]:
    """A portfolio's `total`, and its `contributions` by the column `by`, the largest first."""
    (run_by,) = one_row(db, "select by_column from input_run")
    totals = dict(db.execute("select portfolio, total from capital_total order by 1").fetchall())
    portfolio = choose_portfolio(portfolio, list(totals))
    by = by or (portfolio == "(all)" and run_by) or "risk_class"
    with standing_alone(db, portfolio, progress or Progress()):
        if across is not None:
            listed = _two_ways(db, by, across)
            return {
                "total": totals[portfolio],
                "by": by,
                "across": across,
                "portfolio": portfolio,
                "contributions": listed,
            }
        return {"total": totals[portfolio], "by": by, "portfolio": portfolio, "contributions": by_key(db, by)}


def by_key(db: DuckDBPyConnection, by: str) -> list[dict[str, Any]]:
    """Each `key` with its `contribution` to the whole of the database in use, the largest first."""
    keyed = _keyed_contributions(db, by)
    sums = f"select key::varchar as text, exact_sum(contribution) as contribution from ({keyed}) group by 1"
    return records(db, sql.query("queries/explain/by_key", totals=with_spellings(db, sums)))


def _two_ways(db: DuckDBPyConnection, by: str, across: str) -> list[dict[str, Any]]:
    keyed = keyed_rows(db, f"({keyed_rows(db, 'capital_contribution', by, '--by')})", across, "--across", "across")
    rows = db.execute(
        f"select key, across, exact_sum(contribution) from ({keyed}) group by all order by all"
    ).fetchall()
    spelled: tuple[dict[str, str], dict[str, str]] = {}, {}
    sums: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for *texts, amount in rows:
        names = (tidy(text or "") or "(blank)" for text in texts)
        sums[tuple(side.setdefault(spelling(name), name) for side, name in zip(spelled, names, strict=True))].append(
            amount
        )
    listed = sorted((-fsum(amounts), pair) for pair, amounts in sums.items())
    return [{"key": key, "across": other, "contribution": -amount} for amount, (key, other) in listed]


@contextmanager
def standing_alone(db: DuckDBPyConnection, portfolio: str, progress: Progress) -> Iterator[None]:
    """The gradient steps are of the whole, so they are calculated again with this portfolio as the whole."""
    if portfolio == "(all)":
        yield
        return
    is_within = "by_value in (select by_value from run.main.risk_membership where portfolio = getvariable('explained'))"
    amounts = f"from run.main.risk_net where portfolio = getvariable('explained') and {is_of_risk_table('entry_id')}"
    db.execute("set variable explained = ?", [portfolio])
    with from_netted(db, progress) as scratch:
        copy_sheet_rows(scratch.load, is_within)
        carry_netted(scratch.steps, ["capital_gradient"], f"select * replace ('(all)' as portfolio) {amounts}")
        db.execute(f"""
            create or replace view capital_contribution as select r.*, r.effective_amount * g.gradient as contribution
            from run.main.risk_row as r
            inner join capital_gradient as g using (entry_id, netting_group)
            where {is_within}
        """)
        yield


def _keyed_contributions(db: DuckDBPyConnection, by: str) -> str:
    """SQL for `key` and `contribution`."""
    for name in (*_OF_ENTRY, "netting_group"):
        if fold(name) == fold(by):
            return f"select {name} as key, contribution from capital_gradient"
    return f"select key, contribution from ({keyed_rows(db, 'capital_contribution', by, '--by')})"
