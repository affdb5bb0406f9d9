"""What both reports show, fetched once."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from math import fsum
from typing import TYPE_CHECKING, Any

from frtb.base.database import records
from frtb.base.findings import Finding
from frtb.reports.nodes import Node
from frtb.reports.plain_names import PlainNames, read_names
from frtb.reports.summary import by_kind, desk_tree, origin_sentences, whole_charges
from frtb.reports.templates import Template, read_templates

from .ahead import Ahead

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_MOST_DESKS = 8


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
