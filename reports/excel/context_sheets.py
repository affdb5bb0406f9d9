"""The sheets around the calculation: findings, desks and contributions before it, rules and record after it."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import one_row, records
from frtb.reports.overview import MOST_CONTRIBUTIONS, Overview
from frtb.reports.summary import LISTED, SCENARIOS, by_title, desk_tree
from frtb.reports.trace import walk

from .book import BUCKET_COLUMN, BUCKET_NAME, CLASS_COLUMNS, CLASS_NAME, Book, Scope, caption_of
from .pen import HEADER_ROW
from .tables import Column, Row, Sheet

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_MOST_DESK_ROWS = 3_000
_FACTORS_OF_A_CHARGE = 20
_USED_BY = {
    key: charges
    for charges, keys in {
        "jtd": "as_of days_per_year drc_horizon drc_maturity_floor",
        "DRC_SNC|DRC_SC": "tranche_capital_ratio tranche_thickness_cap",
        "DRC_SNC": "securitisation_sheet",
        "GIRR delta": "girr_sqrt2",
        "FX delta": "fx_sqrt2",
        "(GIRR|FX) delta": "relief_divisor",
        "GIRR curvature": "girr_curvature_floor girr_curvature_shock",
        "FX curvature": "fx_curvature_divisor fx_cross_divisor",
        "CSR_NS delta": "covered_bond_relief",
        "COMM delta": "ets_tenor_relief",
        "(GIRR|CSR_NS) (delta|curvature)": "parameter_sheets",
        "vega": "vega_risk_weight vega_base_horizon vega_weight_cap",
    }.items()
    for key in keys.split()
}
"""For each setting, a pattern of the charges that use it."""


def opening_sheets(overview: Overview) -> list[Sheet]:
    findings = Sheet(
        "Findings",
        "The warnings and notes of the run, each with its place. View: audit_finding.",
        (
            *(Column(key, key.capitalize()) for key in ("level", "code")),
            Column("count", "Of this kind", "count"),
            Column("message", "Message", "wrapped"),
            *(Column(key, key.capitalize()) for key in ("file", "sheet")),
            Column("row", "Row", "number"),
            *(Column(key, key.capitalize()) for key in ("column", "cell")),
        ),
        overview.figures["findings"],
        "audit_finding",
    )
    if any(row["count"] > LISTED for row in findings.rows):
        findings.note = f'Only the first {LISTED} of a kind are shown. For all: frtb sql RUN "from audit_finding" --csv'
    largest = [_contributions(overview), _largest_factors(overview)] if overview.charges else []
    return [findings, *_desks(overview), *largest]


def _desks(overview: Overview) -> list[Sheet]:
    by, portfolios = by_title(overview.figures), overview.figures["portfolios"]
    if overview.diversification is None:
        return []
    desks = desk_tree(overview.figures)
    charges = [overview.names.added_to(row) for row in overview.figures["charges"] if row["portfolio"] != "(all)"]
    charges.sort(key=lambda row: -row["medium"] if len(charges) > _MOST_DESK_ROWS else 0)
    amounts = (("sbm", "SBM"), ("drc", "DRC"), ("rrao", "RRAO"), ("total", "Standalone capital"), ("rwa", "RWA"))
    sheets = [
        Sheet(
            "Desks",
            caption_of("capital_total"),
            (
                Column("portfolio", by),
                Column("scenario", "Binding scenario"),
                *(Column(key, title, "money") for key, title in amounts),
                Column("benefit", "Diversification within", "money"),
            ),
            [portfolios[0] | {"benefit": overview.diversification["benefit"]}, *desks],
            "capital_total",
        ),
        Sheet(
            "Desk charges",
            caption_of("capital_charge"),
            (
                Column("portfolio", by),
                *CLASS_COLUMNS,
                CLASS_NAME,
                *(Column(s, s.capitalize(), "money") for s in SCENARIOS),
            ),
            charges,
            "capital_charge",
        ),
    ]
    for sheet in sheets:
        if len(sheet.rows) > _MOST_DESK_ROWS:
            del sheet.rows[_MOST_DESK_ROWS:]
            sheet.note = (
                f'Only the first {_MOST_DESK_ROWS:,} rows are shown. For all: frtb sql RUN "from {sheet.view}" --csv'
            )
    return sheets


def _contributions(overview: Overview) -> Sheet:
    total, rows = overview.figures["total"], list[Row]()
    for grain in ("charge", "desk", "bucket", "name"):
        rows += overview.contributions_by(grain, with_rest=True)
    return Sheet(
        "Contributions",
        "Each amount times the derivative of capital by it. The rows of each grain add up to the total, and a hedge is "
        "negative. Source: Euler's theorem on MAR20.4. View: capital_contribution.",
        (
            Column("grain", "By"),
            Column("charge", "Charge"),
            CLASS_NAME,
            BUCKET_COLUMN,
            BUCKET_NAME,
            Column("name", "Name"),
            Column("contribution", "Contribution", "money"),
            Column("share", "Share of capital", "share"),
        ),
        [
            overview.names.added_to({"risk_class": None} | row)
            | {"share": row["contribution"] / total if total else None}
            for row in rows
        ],
        "capital_contribution",
        f"Up to {MOST_CONTRIBUTIONS} contributors and as many hedges of each grain. "
        "For any column: frtb explain RUN --by COLUMN",
    )


def _largest_factors(overview: Overview) -> Sheet:
    rows = []
    books = [node for node in overview.tree.children if node.kind == "group"] or [overview.tree]
    charges = [(book, node) for book in books for node in walk(book) if node.kind == "charge"]
    for book, charge in charges:
        factors = [
            (bucket, factor) for bucket in charge.children for factor in bucket.children if factor.kind == "factor"
        ]
        for bucket, factor in sorted(factors, key=lambda pair: -abs(pair[1].value))[:_FACTORS_OF_A_CHARGE]:
            largest = factor.children[0] if factor.children else None
            rows.append(
                {"charge": charge.title, "bucket": bucket.path.split("/", 2)[2], "factor": factor.title}
                | {"value": factor.value, "place": largest and largest.title, "amount": largest and largest.value}
                | {"path": factor.path, "group": book.title.removeprefix("Group ") if book.kind == "group" else None}
                | {"bucket_name": overview.names.of_bucket(*bucket.path.split("/", 2)[::2])}
            )
    return Sheet(
        "Largest factors",
        "The largest risk factors of each charge, with the input cell that gives each most. The figure is a weighted "
        "sensitivity, the binding CVR, a net jump-to-default amount or a gross notional. Source: MAR21.4-5, MAR22.19.",
        (
            Column("group", "Group"),
            Column("charge", "Charge"),
            BUCKET_COLUMN,
            BUCKET_NAME,
            Column("factor", "Factor"),
            Column("value", "Figure", "money"),
            Column("place", "Its largest input", "wrapped"),
            Column("amount", "Amount from there", "money"),
            Column("path", "Path for frtb trace"),
        ),
        rows,
        "sbm_factor",
    )


def _is_used(key: str, scope: Scope) -> bool:
    """Whether a charge depends on this setting, or on this number of a scenario."""
    if key.startswith(SCENARIOS):
        return scope.measure not in ("jtd", "notional")
    return re.search(_USED_BY.get(key, "^$"), f"{scope.risk_class} {scope.measure}") is not None


def rules_sheet(db: DuckDBPyConnection, scope: Scope | None = None) -> Sheet:
    """The sheet of settings. With a scope, it has only what that charge uses."""
    day, name = one_row(db, "select as_of, rules from input_run")
    rules: list[Row] = [{"key": "as_of", "value": None, "day": day}]
    rules[0] |= {"meaning": "The as-of date", "source": "--as-of"}
    for row in records(db, "from rule_setting order by position"):
        key, text = row["key"], row["value"]
        value = text == "true" if key in sql.SWITCHES else float(text) if key in sql.NUMBERS else text
        rules.append(row | {"value": value, "day": None})
    for row in records(db, "from rule_scenario order by position"):
        meaning = f"In the {row['scenario']} scenario x becomes min(max(slope x + intercept, floor_slope x), cap)"
        rules += [
            {
                "key": f"{row['scenario']}_{key}",
                "value": row[key],
                "day": None,
                "meaning": meaning,
                "source": row["source"],
            }
            for key in ("slope", "intercept", "floor_slope", "cap")
        ]
    return Sheet(
        "Rules",
        f"The settings of the {name} rules as this run used them. Formulas refer to them by "
        "name. Views: rule_setting, rule_scenario.",
        (
            Column("key", "Name"),
            Column("value", "Value", "number"),
            Column("day", "Date", "date"),
            Column("meaning", "Meaning", "wrapped"),
            Column("source", "From"),
        ),
        [row for row in rules if scope is None or _is_used(row["key"], scope)],
        "rule_setting",
    )


def record_sheets(book: Book, overview: Overview) -> list[Sheet]:
    return [
        rules_sheet(book.db),
        Sheet(
            "Inputs",
            "Each sheet or file that was read, with the SHA-256 of its file. View: input_source.",
            (
                *(Column(key, key.capitalize()) for key in ("file", "sheet", "layout")),
                Column("rows_read", "Rows read", "count"),
                Column("rows_left_out", "Rows left out", "count"),
                Column("sha256", "SHA-256", "wrapped"),
            ),
            overview.sources,
            "input_source",
        ),
        Sheet(
            "Record",
            "What made this run, and when. View: audit_run.",
            (Column("key", "Item"), Column("value", "Value", "wrapped")),
            [{"key": key, "value": str(value)} for key, value in overview.record.items() if value is not None],
            "audit_run",
        ),
    ]


def define_names(workbook: Any, rules: Sheet) -> None:
    for number, row in enumerate(rules.rows, HEADER_ROW + 2):
        workbook.define_name(row["key"], f"=Rules!${rules.letters['day' if row['day'] else 'value']}${number}")
