"""The slow parts of the reports, which other connections fetch while the run is sealed and the workbook is written."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from threading import Lock
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from frtb import sql
from frtb.base.connection import Start
from frtb.base.database import one_row, records
from frtb.reports.nodes import Node
from frtb.reports.text import charge_name
from frtb.reports.trace import Breadth, trace

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_Found = TypeVar("_Found")

MOST_CONTRIBUTIONS = 100
_MOST_BUCKETS = 30
_MOST_GROUPS = 4
_FACTORS_IN_TREE = 1200
"""With the rows under them, these keep report.html far below 5 MB."""

_WHOLE = "portfolio = '(all)'"
_KEPT = {"sbm_tenor_mapping": _WHOLE, "drc_position": _WHOLE, "sbm_gamma": _WHOLE, "risk_treatment": "true"}
"""Slow views that several queries read. These rows of each are put in a table, which then stands in for it."""


class _Once(Generic[_Found]):
    """Work for another connection, unless one that needs the result gets to it first."""

    def __init__(self, start: Start, work: Callable[[DuckDBPyConnection], _Found]) -> None:
        self._work, self._lock, self._found = work, Lock(), list[_Found]()
        start(self.result)

    def result(self, db: DuckDBPyConnection) -> _Found:
        with self._lock:
            if not self._found:
                self._found.append(self._work(db))
        return self._found[0]


class _Contributions(NamedTuple):
    of_parts: list[dict[str, Any]]
    of_assumptions: list[dict[str, Any]]


class Ahead:
    def __init__(self, start: Start, has_desks: bool) -> None:
        self._kept = {view: _Once(start, partial(_keep, view=view, rows=rows)) for view, rows in _KEPT.items()}
        gradient = _Once(start, lambda db: _keep(self.with_tables(db), "capital_gradient", "true"))
        self.tree = _Once(start, lambda db: _tree(self.with_tables(db)))
        self.desk_buckets = _Once(start, lambda db: _desk_buckets(db) if has_desks else [])
        self.contributions = _Once(start, lambda db: _contributions(self.with_tables(db).execute(gradient.result(db))))

    def with_tables(self, db: DuckDBPyConnection) -> DuckDBPyConnection:
        """Afterwards the connection is fit only for questions about the whole portfolio."""
        # The workers begin at the other end.
        return db.execute(";".join(each.result(db) for each in reversed(self._kept.values())))


def _keep(db: DuckDBPyConnection, view: str, rows: str) -> str:
    """Returns the statement by which a connection reads the table in place of the view."""
    db.execute(f"create table memory.main.kept_{view} as from {view} where {rows}")
    return f"create or replace temp view {view} as from memory.main.kept_{view}"


def _desk_buckets(db: DuckDBPyConnection) -> list[dict[str, Any]]:
    return records(db, sql.query("queries/report/desk_buckets"), {"most": 5})


def _contributions(db: DuckDBPyConnection) -> _Contributions:
    rows = records(db, sql.query("queries/report/contributions"), {"most": MOST_CONTRIBUTIONS})
    return _Contributions(
        [row | {"charge": row["risk_class"] and charge_name(row["risk_class"], row["measure"])} for row in rows],
        records(db, "from audit_assumption order by abs(contribution) desc, code"),
    )


def _tree(db: DuckDBPyConnection) -> Node:
    (buckets,) = one_row(db, "select count(*) + 1 from sbm_bucket where portfolio = '(all)' and scenario = 'medium'")
    factors = max(3, min(20, _FACTORS_IN_TREE // buckets))
    return trace(db, Breadth(_MOST_BUCKETS, factors, 3 if buckets > 30 else 8, opens_all=True, groups=_MOST_GROUPS))
