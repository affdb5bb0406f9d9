"""summary.json."""

from __future__ import annotations

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from math import fsum
from typing import TYPE_CHECKING, Any

from frtb.base.database import records
from frtb.base.findings import Finding, list_findings
from frtb.base.releases import TODAY, Release
from frtb.base.remarks import REMARKS
from frtb.base.spelling import spelling
from frtb.reports.text import several

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

SCENARIOS = ("low", "medium", "high")
_OF_PORTFOLIO = ("portfolio", "total", "sbm", "scenario", "drc", "rrao", "rwa", "parent")
LISTED = 50
"""How many findings of one kind a summary lists. run.duckdb has them all."""


def read_portfolios(db: DuckDBPyConnection, rwa_multiplier: float | None) -> list[dict[str, Any]]:
    """The whole first. A run of format 1 has no risk-weighted assets of its own, and needs the multiplier."""
    return [{key: row[key] for key in _OF_PORTFOLIO} for row in _totals(db, rwa_multiplier)]


def _totals(db: DuckDBPyConnection, rwa_multiplier: float | None) -> list[dict[str, Any]]:
    query = "select *, total * ?::double as older_rwa from capital_total order by portfolio != '(all)', portfolio"
    rows = records(db, query, [rwa_multiplier])
    is_nested = "rwa" in rows[0] and any(" / " in row["portfolio"] for row in rows)
    parents = dict(db.execute("select portfolio, parent from input_portfolio").fetchall()) if is_nested else {}
    parents["(all)"] = None
    return [{"rwa": row["older_rwa"], "parent": parents.get(row["portfolio"], "(all)")} | row for row in rows]


def summary(db: DuckDBPyConnection, rwa_multiplier: float | None = None, release: Release = TODAY) -> dict[str, Any]:
    (run,) = records(db, "from audit_run")
    portfolios = _totals(db, rwa_multiplier)
    whole, (given,) = portfolios[0], records(db, "from input_run")
    levels, separate = given.get("by_columns") or (), given.get("separate_columns") or []
    multipliers = dict(db.execute("select key, value from rule_setting where key like '%_multiplier'").fetchall())
    return (
        {
            "run_id": run["run_id"],
            "format_version": run["format_version"],
            "as_of": run["as_of"].isoformat(),
            "rules": run["rules"],
            "currency": run["currency"],
            "by": levels if len(levels) > 1 else run["by_column"],
            "separate": separate,
            "grain": run["grain"],
            "total": whole["total"],
            "rwa": whole["rwa"],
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
            "portfolios": [{key: row[key] for key in _OF_PORTFOLIO} for row in portfolios],
            "groups": records(
                db,
                'select netting_group as "group", total, sbm, scenario, drc, rrao from capital_multiplier '
                "where portfolio = '(all)' order by 1",
            )
            if separate
            else [],
            "inputs": read_inputs(db, release),
            "accepted": (run.get("accepted") or "").split(),
            "findings": counted(*list_findings(db, "audit_finding", LISTED)),
        }
        | _close(db, run, whole["total"], release)
        | _origin(run)
    )


def read_inputs(db: DuckDBPyConnection, release: Release = TODAY) -> list[dict[str, Any]]:
    """What was read, each with the use of each of its columns. An older run did not store those."""
    uses: dict[int, dict[str, str]] = defaultdict(dict)
    if release.has_headings:
        headings = db.execute("select source_id, heading, used_as from input_heading order by source_id, position")
        for source_id, heading, use in headings.fetchall():
            uses[source_id].setdefault(heading, use)
    listed = "select source_id, file, sheet, layout, rows_read, rows_left_out from input_source"
    sources = records(db, f"{listed} where input_table is not null order by source_id")
    for source in sources:
        source["columns"] = uses[source.pop("source_id")]
    return sources


def idle_columns(figures: dict[str, Any]) -> list[tuple[str, str]]:
    """Files, and their columns that played no part in the calculation. Files with the same ones share a line."""
    splits = {spelling(name) for name in (*figures["separate"], *by_columns(figures))}
    places: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for source in figures["inputs"]:
        uses = source["columns"]
        if idle := tuple(name for name in uses if uses[name] in ("label", "not read") and spelling(name) not in splits):
            places[idle].append(Finding("", "", "", source["file"], source["sheet"]).place)
    return [(_some_of(files), ", ".join(idle)) for idle, files in places.items()]


def _some_of(files: list[str]) -> str:
    return "; ".join(files) if len(files) <= 3 else f"{files[0]} and {len(files) - 1:,} more"


def by_columns(figures: dict[str, Any]) -> list[str]:
    """The columns of --by. A summary has one as text, and several as a list."""
    return [figures["by"]] if isinstance(figures["by"], str) else figures["by"] or []


def _origin(run: dict[str, Any]) -> dict[str, Any]:
    """The keys that say who made the run, and of what. An older run is a first version, made by nobody known."""
    version = run.get("version", 1)
    earlier = {"version": version - 1} | {key: run.get(f"restates_{key}") for key in ("total", "seal", "reason")}
    first = {"run_id": run.get("rerun_of_id"), "seal": run.get("rerun_of_seal")}
    return {
        "version": version,
        "made_by": run.get("made_by"),
        "restates": earlier if earlier["reason"] else None,
        "rerun_of": first if first["run_id"] else None,
        "rerun_changes": run.get("rerun_changes"),
        # Format 4 stored only the flags of the last rerun.
        "rerun_differs_by": re.findall(
            "--where|--downgrade|--as-of", run.get("rerun_differs_by", run.get("rerun_changes")) or ""
        ),
    }


def origin_sentences(figures: dict[str, Any], is_superseded: bool = False) -> list[str]:
    """What a reader must know before any figure: whether the run is superseded, a restatement or a rerun."""
    said = [f"This is version {figures['version']}, which a restatement has superseded"] if is_superseded else []
    if earlier := figures["restates"]:
        was = "" if earlier["total"] is None else f", whose capital was {earlier['total']:,.2f}"
        said.append(f"Version {figures['version']} restates version {earlier['version']}{was}: {earlier['reason']}")
    if first := figures["rerun_of"]:
        changes = figures["rerun_changes"] or ""
        inherited = [flag for flag in figures["rerun_differs_by"] if flag not in changes]
        sentence = f"This is a rerun of {first['run_id']}" + (f", with {changes}" if changes else "")
        said.append(sentence + (f"; that was a rerun with {' and '.join(inherited)}" if inherited else ""))
    return said


def _close(db: DuckDBPyConnection, run: dict[str, Any], total: float, release: Release) -> dict[str, Any]:
    """The keys of the daily close: adjustments, the previous run and limits. An older run has none of these."""
    figures = {"total_unadjusted": total, "adjustments": [], "previous": None, "limits": []}
    if not release.has_close:
        return figures
    previous = records(
        db, "select as_of::varchar as as_of, folder, total, ? - total as change from input_previous", [total]
    )
    return figures | {
        "total_unadjusted": total if run.get("total_unadjusted") is None else run["total_unadjusted"],
        "adjustments": [
            {"reason": row["reason"], "factor": row["factor"], "rows": row["row_count"]}
            | {name: row[name] for name in REMARKS if row.get(name)}
            for row in records(db, "from input_adjustment order by line")
        ],
        "previous": next(iter(previous), None),
        "limits": read_limits(db),
    }


def read_limits(db: DuckDBPyConnection) -> list[dict[str, Any]]:
    listed = (
        'select portfolio, risk_class, limit_amount as "limit", used, breached from capital_limit order by source_row'
    )
    return records(db, listed) if db.execute("from input_limit limit 1").fetchall() else []


def signed_sentence(names: list[str]) -> str:
    return f"Signed by {', '.join(names)}." if names else "Nobody has signed this run."


def adjustment_sentence(figures: dict[str, Any]) -> str:
    count = sum(row["rows"] > 0 for row in figures["adjustments"])
    if not count:
        return ""
    return (
        f"The figures are after {several(count, 'adjustment')}; without, capital is {figures['total_unadjusted']:,.2f}."
    )


def multiplier_sentence(figures: dict[str, Any]) -> str:
    sbm, capital = figures["multipliers"]["sbm"], figures["multipliers"]["capital"]
    if sbm == capital == 1:
        return ""
    formula = f"capital_multiplier {capital:g} × (sbm_multiplier {sbm:g} × SBM + DRC + RRAO)"
    return f"Capital is {formula}; the charges are before both."


def whole_charges(figures: dict[str, Any]) -> list[dict[str, Any]]:
    return [row for row in figures["charges"] if row["portfolio"] == "(all)"]


def desk_tree(figures: dict[str, Any]) -> list[dict[str, Any]]:
    """Every portfolio but the whole, each before those under it and the largest first, with its `depth`, its `label`
    within its parent and, if it has any under it, their diversification `benefit`."""
    children: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for row in sorted(figures["portfolios"][1:], key=lambda row: -row["total"]):
        children[row["parent"]].append(row)

    def under(parent: str, depth: int) -> Iterator[dict[str, Any]]:
        for row in children.get(parent, ()):
            name = row["portfolio"]
            benefit = fsum(each["total"] for each in children[name]) - row["total"] if name in children else None
            yield row | {"depth": depth, "label": name[len(parent) + 3 :] if depth else name, "benefit": benefit}
            yield from under(name, depth + 1)

    return list(under("(all)", 0))


def by_title(figures: dict[str, Any]) -> str:
    return " / ".join(figures["by"]) if isinstance(figures["by"], list) else str(figures["by"])


def binding_words(scenario: str) -> str:
    return "each group's own scenario binds" if scenario == "mixed" else f"{scenario} binds"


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
