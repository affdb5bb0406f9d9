"""What both reports show, fetched once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from math import fsum
from threading import Lock
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from frtb import sql
from frtb.base.database import one_row, records
from frtb.base.findings import Finding

from .nodes import Node
from .plain_names import PlainNames, read_names
from .summary import by_kind, desk_tree, origin_sentences, whole_charges
from .templates import Template, read_templates
from .text import charge_name
from .trace import Breadth, trace

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Start = Callable[[Callable[["DuckDBPyConnection"], Any]], Future[Any]]
_Found = TypeVar("_Found")

MOST_CONTRIBUTIONS = 100
_MOST_DESKS = 8
_MOST_BUCKETS = 30
_MOST_GROUPS = 4
_FACTORS_IN_TREE = 1200
"""With the rows under them, these keep report.html far below 5 MB."""


_WHOLE = "portfolio = '(all)'"
_KEPT = {"sbm_tenor_mapping": _WHOLE, "drc_position": _WHOLE, "risk_treatment": "true"}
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
    """The slow parts, which other connections fetch while the run is sealed and the workbook is written."""

    def __init__(self, start: Start) -> None:
        self._kept = {view: _Once(start, partial(_keep, view=view, rows=rows)) for view, rows in _KEPT.items()}
        gradient = _Once(start, lambda db: _keep(self.with_tables(db), "capital_gradient", "true"))
        self.tree = _Once(start, lambda db: _tree(self.with_tables(db)))
        self.desk_buckets = _Once(start, _desk_buckets)
        self.contributions = _Once(start, lambda db: _contributions(self.with_tables(db).execute(gradient.result(db))))

    def with_tables(self, db: DuckDBPyConnection) -> DuckDBPyConnection:
        """Afterwards the connection is fit only for questions about the whole portfolio."""
        # The workers begin at the other end.
        return db.execute(";".join(each.result(db) for each in reversed(self._kept.values())))


@dataclass(frozen=True)
class Overview:
    figures: dict[str, Any]
    record: dict[str, Any]
    sources: list[dict[str, Any]]
    settings: list[dict[str, Any]]
    diversification: dict[str, Any] | None
    names: PlainNames
    netted_capital: float | None
    """What a run with groups would need as one book."""
    templates: list[Template]
    _db: DuckDBPyConnection
    _ahead: Ahead

    @property
    def assumptions(self) -> list[dict[str, Any]]:
        """The largest first."""
        return self._ahead.contributions.result(self._db).of_assumptions

    @property
    def tree(self) -> Node:
        return self._ahead.tree.result(self._db)

    def desks(self) -> list[dict[str, Any]]:
        """The tree of desks, each with its `charges` and its largest `buckets`."""
        desks: dict[str, dict[str, Any]] = {
            row["portfolio"]: row | {"charges": [], "buckets": []} for row in desk_tree(self.figures)
        }
        buckets = self._ahead.desk_buckets.result(self._db)
        for key, rows in (("charges", self.figures["charges"]), ("buckets", buckets)):
            for row in rows:
                if row["portfolio"] in desks:
                    desks[row["portfolio"]][key].append(row)
        return list(desks.values())

    @property
    def charges(self) -> list[dict[str, Any]]:
        return whole_charges(self.figures)

    @property
    def origin(self) -> list[str]:
        return origin_sentences(self.figures, self.record["rerun_changes"])

    @property
    def changed_settings(self) -> list[str]:
        return [f"{row['key']}={row['value']}" for row in self.settings if row["source"].startswith("--set")]

    def desks_by_class(self) -> tuple[list[str], list[tuple[str, list[float]]]]:
        """Contributions of the lowest desks, under their parents, by class and in total. Small desks are added up."""
        rows = self.contributions_by("desk class")
        classes = [name for name in dict.fromkeys(row["risk_class"] for row in self.charges) if rows]
        lines: dict[str, list[float]] = defaultdict(lambda: [0.0] * (len(classes) + 1))
        for row in (row for row in rows if row["risk_class"] in classes):
            for at in (classes.index(row["risk_class"]), -1):
                lines[row["name"]][at] += row["contribution"]
        listed = sorted(lines.items(), key=lambda line: -abs(line[1][-1]))
        parents = {row["portfolio"]: row["parent"] for row in self.figures["portfolios"]}
        shown, rest = sorted(listed[:_MOST_DESKS], key=lambda line: parents[line[0]]), listed[_MOST_DESKS:]
        for label, among in ((f"{len(rest):,} others", rest), ("Total", listed)):
            shown += [(label, list(map(fsum, zip(*(amounts for _, amounts in among), strict=True))))] if among else []
        return classes, shown

    @property
    def largest_contributors(self) -> list[dict[str, Any]]:
        return [row for row in self.contributions_by("name") if row["contribution"] > 0.005][:10]

    @property
    def limits(self) -> list[dict[str, Any]]:
        """The fullest first."""
        return sorted(self.figures["limits"], key=lambda row: (not row["breached"], -row["used"] / (row["limit"] or 1)))

    @property
    def open_warnings(self) -> list[tuple[int, list[Finding]]]:
        rows = (row for row in self.figures["findings"] if row["code"] not in self.figures["accepted"])
        return by_kind(row for row in rows if row["level"] == "warning")

    def contributions_by(self, grain: str, with_rest: bool = False) -> list[dict[str, Any]]:
        rows = [row for row in self._ahead.contributions.result(self._db).of_parts if row["grain"] == grain]
        if with_rest and rows and rows[0]["count"] > len(rows):
            rest = self.figures["total"] - fsum(row["contribution"] for row in rows)
            label = f"{rows[0]['count'] - len(rows):,} others"
            rows.append({"grain": grain, "charge": label, "bucket": None, "name": None, "contribution": rest})
        return rows


def _keep(db: DuckDBPyConnection, view: str, rows: str) -> str:
    """Returns the statement by which a connection reads the table in place of the view."""
    db.execute(f"create table memory.main.kept_{view} as from {view} where {rows}")
    return f"create or replace temp view {view} as from memory.main.kept_{view}"


def read_overview(
    db: DuckDBPyConnection, figures: dict[str, Any], ahead: Ahead, netted_capital: float | None
) -> Overview:
    ahead.with_tables(db)
    return Overview(
        figures,
        records(db, "select * exclude (hash_probe) from audit_run")[0],
        records(db, "from input_source order by source_id"),
        records(db, "from rule_setting order by position"),
        next(iter(records(db, "from capital_diversification")), None) if figures["by"] is not None else None,
        read_names(db),
        netted_capital,
        read_templates(db),
        db,
        ahead,
    )


def _desk_buckets(db: DuckDBPyConnection) -> list[dict[str, Any]]:
    (has_desks,) = one_row(db, "select by_column is not null from input_run")
    return records(db, sql.query("queries/report/desk_buckets"), {"most": 5}) if has_desks else []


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
