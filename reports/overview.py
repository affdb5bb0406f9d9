"""What both reports show, fetched once."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from math import fsum
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import one_row, records
from frtb.base.findings import Finding
from frtb.reports.answers import Answer
from frtb.reports.edges import NEAR_CODE, near_edges
from frtb.reports.nodes import Node
from frtb.reports.plain_names import PlainNames, read_names
from frtb.reports.summary import by_kind, desk_tree, origin_sentences, whole_charges
from frtb.reports.templates import Template, read_templates

from .text import charge_name
from .trace import Breadth, trace

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

MOST_CONTRIBUTIONS = 100
_MOST_DESKS, _MOST_BUCKETS, _MOST_GROUPS = 8, 30, 4
_FACTORS_IN_TREE = 1200
"""With the rows under them, these keep report.html far below 5 MB."""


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
    assumptions: list[dict[str, Any]]
    """The rows of audit_assumption, the largest first."""
    tree: Node
    contributions: list[dict[str, Any]]
    """The largest contributors and hedges among charges, buckets, names and desks."""
    desk_buckets: list[dict[str, Any]]
    """The largest buckets of each desk."""
    edges: list[dict[str, Any]]
    """The edges that the book is near."""
    own_sheets: list[Answer]

    def desks(self) -> list[dict[str, Any]]:
        """The tree of desks, each with its `charges` and its largest `buckets`."""
        desks: dict[str, dict[str, Any]] = {
            row["portfolio"]: row | {"charges": [], "buckets": []} for row in desk_tree(self.figures)
        }
        for key, rows in (("charges", self.figures["charges"]), ("buckets", self.desk_buckets)):
            for row in rows:
                if row["portfolio"] in desks:
                    desks[row["portfolio"]][key].append(row)
        return list(desks.values())

    @property
    def charges(self) -> list[dict[str, Any]]:
        return whole_charges(self.figures)

    @property
    def origin(self) -> list[str]:
        return origin_sentences(self.figures)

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
        rows = [row for row in self.contributions if row["grain"] == grain]
        if with_rest and rows and rows[0]["count"] > len(rows):
            rest = self.figures["total"] - fsum(row["contribution"] for row in rows)
            label = f"{rows[0]['count'] - len(rows):,} others"
            rows.append({"grain": grain, "charge": label, "bucket": None, "name": None, "contribution": rest})
        return rows


def read_overview(
    db: DuckDBPyConnection, figures: dict[str, Any], netted_capital: float | None, own_sheets: list[Answer]
) -> Overview:
    has_desks = figures["by"] is not None
    return Overview(
        figures=figures,
        record=records(db, "select * exclude (hash_probe) from audit_run")[0],
        sources=records(db, "from input_source order by source_id"),
        settings=records(db, "from rule_setting order by position"),
        diversification=next(iter(records(db, "from capital_diversification")), None) if has_desks else None,
        names=read_names(db),
        netted_capital=netted_capital,
        templates=read_templates(db),
        assumptions=records(db, "from audit_assumption order by abs(contribution) desc, code"),
        tree=_tree(db),
        contributions=_contributions(db, has_desks),
        desk_buckets=records(db, sql.query("queries/report/desk_buckets"), {"most": 5}) if has_desks else [],
        edges=near_edges(db) if any(row["code"] == NEAR_CODE for row in figures["findings"]) else [],
        own_sheets=own_sheets,
    )


def _contributions(db: DuckDBPyConnection, has_desks: bool) -> list[dict[str, Any]]:
    rows = records(db, sql.query("queries/report/contributions", has_desks=has_desks), {"most": MOST_CONTRIBUTIONS})
    return [row | {"charge": row["risk_class"] and charge_name(row["risk_class"], row["measure"])} for row in rows]


def _tree(db: DuckDBPyConnection) -> Node:
    (buckets,) = one_row(db, "select count(*) + 1 from sbm_bucket where portfolio = '(all)' and scenario = 'medium'")
    factors = max(3, min(20, _FACTORS_IN_TREE // buckets))
    rows = 3 if buckets > 30 else 8
    return trace(db, Breadth(_MOST_BUCKETS, factors, rows, opens_all=True, groups=_MOST_GROUPS))
