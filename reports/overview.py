"""What both reports show, fetched once."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from math import fsum
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import one_row, records

from .nodes import Node
from .summary import whole_charges
from .text import charge_name
from .trace import Breadth, trace

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Start = Callable[[Callable[["DuckDBPyConnection"], Any]], Future[Any]]

MOST_CONTRIBUTIONS = 100
_MOST_BUCKETS = 30
_FACTORS_IN_TREE = 1200
"""With the rows under them, these keep report.html far below 5 MB."""


@dataclass(frozen=True)
class Overview:
    figures: dict[str, Any]
    record: dict[str, Any]
    sources: list[dict[str, Any]]
    settings: list[dict[str, Any]]
    diversification: dict[str, Any] | None
    _contributions: Future[list[dict[str, Any]]]
    _tree: Future[Node]

    @property
    def tree(self) -> Node:
        return self._tree.result()

    @property
    def charges(self) -> list[dict[str, Any]]:
        return whole_charges(self.figures)

    @property
    def changed_settings(self) -> list[str]:
        return [f"{row['key']}={row['value']}" for row in self.settings if row["source"].startswith("--set")]

    def contributions_by(self, grain: str, with_rest: bool = False) -> list[dict[str, Any]]:
        rows = [row for row in self._contributions.result() if row["grain"] == grain]
        if with_rest and rows and rows[0]["count"] > len(rows):
            rest = self.figures["total"] - fsum(row["contribution"] for row in rows)
            label = f"{rows[0]['count'] - len(rows):,} others"
            rows.append({"grain": grain, "charge": label, "bucket": None, "name": None, "contribution": rest})
        return rows


def read_overview(db: DuckDBPyConnection, figures: dict[str, Any], start: Start) -> Overview:
    """`start` begins work on another connection, so that the workbook can be written meanwhile."""
    by_desk = figures["by"] is not None
    contributions, tree = start(partial(_contributions, by_desk=by_desk)), start(_tree)
    return Overview(
        figures,
        records(db, "select * exclude (hash_probe) from audit_run")[0],
        records(db, "from input_source order by source_id"),
        records(db, "from rule_setting order by position"),
        next(iter(records(db, "from capital_diversification")), None) if by_desk else None,
        contributions,
        tree,
    )


def _contributions(db: DuckDBPyConnection, by_desk: bool) -> list[dict[str, Any]]:
    rows = records(db, sql.query("queries/report/contributions", by_desk=by_desk), {"most": MOST_CONTRIBUTIONS})
    return [row | {"charge": row["risk_class"] and charge_name(row["risk_class"], row["measure"])} for row in rows]


def _tree(db: DuckDBPyConnection) -> Node:
    (buckets,) = one_row(db, "select count(*) + 1 from sbm_bucket where portfolio = '(all)' and scenario = 'medium'")
    factors = max(3, min(20, _FACTORS_IN_TREE // buckets))
    return trace(db, Breadth(_MOST_BUCKETS, factors, 3 if buckets > 30 else 8, opens_all=True))
