"""summary.json."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from frtb.base.database import records
from frtb.base.findings import Finding, list_findings

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

SCENARIOS = ("low", "medium", "high")
_OF_PORTFOLIO = ("portfolio", "total", "sbm", "scenario", "drc", "rrao", "rwa")
LISTED = 50
"""How many findings of one kind a summary lists. run.duckdb has them all."""


def summary(db: DuckDBPyConnection) -> dict[str, Any]:
    (run,) = records(db, "from audit_run")
    portfolios = records(db, "from capital_total order by portfolio != '(all)', portfolio")
    whole = portfolios[0]
    multipliers = dict(db.execute("select key, value from rule_setting where key like '%_multiplier'").fetchall())
    return {
        "run_id": run["run_id"],
        "format_version": run["format_version"],
        "as_of": run["as_of"].isoformat(),
        "rules": run["rules"],
        "currency": run["currency"],
        "by": run["by_column"],
        "grain": run["grain"],
        "total": whole["total"],
        "rwa": whole.get("rwa"),
        "multipliers": {name: float(multipliers.get(f"{name}_multiplier", 1)) for name in ("sbm", "capital")},
        "drc": whole["drc"],
        "rrao": whole["rrao"],
        "sbm": {name: whole[f"sbm_{name}"] for name in SCENARIOS}
        | {"scenario": whole["scenario"], "capital": whole["sbm"]},
        "charges": records(
            db,
            "select portfolio, risk_class, measure, low, medium, high from capital_charge "
            "order by portfolio != '(all)', portfolio, position",
        ),
        "portfolios": [{key: row.get(key) for key in _OF_PORTFOLIO} for row in portfolios],
        "inputs": records(
            db,
            "select file, sheet, layout, rows_read, rows_left_out from input_source "
            "where input_table is not null order by source_id",
        ),
        "accepted": (run.get("accepted") or "").split(),
        "findings": counted(*list_findings(db, "audit_finding", LISTED)),
    }


def multiplier_sentence(figures: dict[str, Any]) -> str:
    sbm, capital = figures["multipliers"]["sbm"], figures["multipliers"]["capital"]
    if sbm == capital == 1:
        return ""
    formula = f"capital_multiplier {capital:g} × (sbm_multiplier {sbm:g} × SBM + DRC + RRAO)"
    return f"Capital is {formula}; the charges are before both."


def whole_charges(figures: dict[str, Any]) -> list[dict[str, Any]]:
    return [row for row in figures["charges"] if row["portfolio"] == "(all)"]


def largest_desks(figures: dict[str, Any]) -> list[dict[str, Any]]:
    """Every portfolio but the whole one, the largest first."""
    return sorted(figures["portfolios"][1:], key=lambda row: -row["total"])


def counted(findings: Iterable[Finding], counts: Counter[tuple[str, str]]) -> list[dict[str, Any]]:
    """Each finding with `count`, how many there are of its kind, listed or not."""
    return [asdict(finding) | {"count": counts[finding.level, finding.code]} for finding in findings]


def by_kind(findings: Iterable[dict[str, Any]]) -> list[tuple[int, list[Finding]]]:
    """The count and the listed findings of each kind, the gravest first."""
    kinds: dict[tuple[str, str], tuple[int, list[Finding]]] = {}
    for row in sorted(findings, key=lambda row: ("error", "warning", "note").index(row["level"])):
        finding = Finding(**{key: value for key, value in row.items() if key != "count"})
        kinds.setdefault((finding.level, finding.code), (row["count"], []))[1].append(finding)
    return list(kinds.values())


def to_json(value: object) -> str:
    return json.dumps(value, indent=1, allow_nan=False, default=str)


NETTED = "Spark netted this run's input, so its grain is the netted row: row numbers and contributions are of those."
