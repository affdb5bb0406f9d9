"""The sheets of delta and vega, from input amounts to pairs of factors."""

from __future__ import annotations

from frtb import sql
from frtb.base.database import records
from frtb.reports.excel.book import (
    BUCKET,
    BUCKET_COLUMN,
    BUCKET_NAME,
    BY_BUCKET,
    CLASS_COLUMNS,
    NAME_COLUMNS,
    PLACE_COLUMNS,
    Book,
    caption_of,
)
from frtb.reports.excel.pen import scaled
from frtb.reports.excel.tables import Column, Row, Sheet
from frtb.reports.summary import SCENARIOS

from .matrices import NAME_RHO, rho_by_cell
from .tenor_sums import add_sums_by_tenor

_FACTOR = f"{BUCKET} name location cell"
_KEYS = (*CLASS_COLUMNS, BUCKET_COLUMN)
_WITH_LABEL = "left join rule_cell as c using (risk_class, measure, cell) where portfolio = getvariable('portfolio')"
_CONVERSIONS = {
    "unit_divisor": "/",
    "volatility": "*",
    "cross_divisor": "/",
    "index_weight": "*",
    "rate": "*",
    "adjustment_factor": "*",
}
_PRODUCT = "{weighted_sensitivity_a}*{weighted_sensitivity_b}"
MOST_PAIRS = 100_000
"""The most pairs that a charge's own workbook lists. Beyond them it has the sums that the SQL uses."""
_SMALL_BUCKET = 12
_OTHER_PAIRS = 1_000


def add_sheets(book: Book) -> None:
    inputs = book.add_largest(
        "Input amounts",
        "risk_row",
        (
            *_KEYS,
            BUCKET_NAME,
            Column("sector", "Sector"),
            *NAME_COLUMNS,
            Column("own_trade", "Trade or security"),
            Column("asset", "Asset"),
            *book.if_scoped(Column("exemption", "Exemption")),
            Column("curve", "Curve"),
            Column("tenor", "Tenor", "number"),
            Column("underlying_tenor", "Underlying tenor", "number"),
            Column("pnl", "P&L under the shock", "money", is_input=True, same_for="row_id measure"),
            Column("shock", "Shock", "percent", is_input=True, same_for="row_id measure"),
            Column("delta", "Delta", "money", is_input=True, same_for="row_id"),
            book.parameter("delta_divisor", "Delta's unit", "number", lambda _: "Unit of the delta"),
            Column("amount", "Amount", "money", _cvr, is_input=True, same_for="row_id measure"),
            book.parameter("unit_divisor", "Unit", "number", lambda _: "Unit of the amount"),
            Column("volatility", "Volatility", "percent", is_input=True, same_for="row_id"),
            book.parameter("cross_divisor", "FX cross divisor", "number", lambda _: "FX cross divisor"),
            *book.conversions(),
            Column("converted", "Effective amount", "money", _converted),
            *PLACE_COLUMNS,
        ),
        sql.query("queries/report/input_amounts"),
        "delta vega curvature notional" if book.scope else "delta vega curvature",
        f"risk_class, measure, {BY_BUCKET}, is_bond, is_exempt, factor_name, name, tenor, "
        "location, curve, underlying_tenor, entry_id, row_id",
        "effective_amount",
    )
    book.add_labels(inputs)
    for row in inputs.rows:
        row["own_trade"] = None if row["trade"] == row["name"] else row["trade"]
    if not any(row[key] is not None or row["measure"] == "notional" for row in inputs.rows for key in _CONVERSIONS):
        inputs.columns = [column for column in inputs.columns if column.key != "converted"]
    mapping = book.add_largest(
        "Tenor mapping",
        "sbm_tenor_mapping",
        (
            *_KEYS,
            *NAME_COLUMNS,
            Column("input_tenor", "Input tenor", "number"),
            Column("input_underlying_tenor", "Input underlying tenor", "number"),
            Column("cell_label", "Grid point"),
            Column("amount", "Amount", "money", lambda row: inputs.total(amount_column(inputs), row, "entry_id")),
            Column("share", "Share", "percent"),
            Column("mapped_amount", "Mapped amount", "money", "{amount}*{share}"),
        ),
        f"select m.*, c.cell_label from sbm_tenor_mapping as m {_WITH_LABEL}",
        "delta vega",
        f"risk_class, measure, {BY_BUCKET}, name, location, cell, rating, stated_weight, input_tenor, entry_id",
        "mapped_amount",
    )
    book.add_largest(
        "Weighted sensitivities",
        "sbm_weighted_sensitivity",
        (
            *_KEYS,
            BUCKET_NAME,
            *NAME_COLUMNS,
            Column("cell_label", "Grid point"),
            Column(
                "net_sensitivity",
                "Net sensitivity",
                "money",
                lambda row: mapping.total("mapped_amount", row, f"{_FACTOR} rating stated_weight"),
            ),
            book.parameter("risk_weight", "Risk weight", "percent", _weight_name, "weight_source"),
            Column("weighted_sensitivity", "Weighted sensitivity", "money", "{net_sensitivity}*{risk_weight}"),
            Column(
                "absolute",
                "|WS| of the factor",
                "money",
                lambda row: f"ABS({book['Weighted sensitivities'].total('weighted_sensitivity', row, _FACTOR)})",
            ),
            Column("weight_source", "Weight from"),
        ),
        sql.query("queries/report/weighted_sensitivities"),
        "delta vega",
        f"risk_class, measure, {BY_BUCKET}, name, location, cell, rating, stated_weight",
        "weighted_sensitivity",
    )
    if book.has("delta", "vega"):
        _add_pairs(book)


def _weight_name(row: Row) -> str:
    """Name a weight on the sheet of parameters: a rate's by its tenor, a currency's by its value, and any other by
    its bucket."""
    if row["risk_class"] == "GIRR" and row["measure"] == "delta":
        return f"Risk weight, {row['cell_label']}"
    return "Risk weight" if row["risk_class"] in ("GIRR", "FX") else f"Risk weight, bucket {row['bucket']}"


def _name_rho(pair: Row) -> str | None:
    return None if pair["name_a"] == pair["name_b"] else NAME_RHO


def _cvr(row: Row) -> str | None:
    divided = "/{delta_divisor}" if row["delta_divisor"] else ""
    return None if row["pnl"] is None else "-({pnl}-{shock}*{delta}" + divided + ")"


def _converted(row: Row) -> str:
    product = "{amount}" + "".join(f"{sign}{{{key}}}" for key, sign in _CONVERSIONS.items() if row[key] is not None)
    return f"ABS({product})" if row["measure"] == "notional" else product


def amount_column(inputs: Sheet) -> str:
    return "converted" if "converted" in inputs.letters else "amount"


def _add_pairs(book: Book) -> None:
    def weighted(side: str) -> Column:
        def formula(row: Row) -> str:
            factor = {key: row[f"{key}_{side}"] for key in ("name", "location", "cell")}
            return book["Weighted sensitivities"].total("weighted_sensitivity", row, BUCKET, **factor)

        return Column(f"weighted_sensitivity_{side}", f"WS {side}", "money", formula, is_copy=True)

    columns = (
        *_KEYS,
        Column("factor_a", "Factor a"),
        Column("factor_b", "Factor b"),
        weighted("a"),
        weighted("b"),
        Column("times", "Times", "count"),
        book.parameter("name_correlation", "Name ρ", "ratio", _name_rho),
        Column("by_cell", "Tenor × basis ρ", "ratio", lambda row: rho_by_cell(book, row), is_copy=True),
        *(Column(s, f"ρ {s}", "ratio", scaled("{name_correlation}*{by_cell}", s)) for s in SCENARIOS),
        *(
            Column(f"term_{s}", f"Times × ρ × WS × WS, {s}", "square", f"{{times}}*{{{s}}}*{_PRODUCT}")
            for s in SCENARIOS
        ),
    )
    chosen, room = [], _OTHER_PAIRS
    buckets = book.rows(
        "select risk_class, measure, bucket, sum(factor_count) as factor_count from sbm_bucket "
        "where portfolio = getvariable('portfolio') "
        "and side is null and scenario = 'medium' and aggregation = 'correlated' "
        "group by all order by max(k_b) desc, risk_class, measure, bucket",
    )
    if book.scope and sum(row["factor_count"] * (row["factor_count"] + 1) // 2 for row in buckets) > MOST_PAIRS:
        add_sums_by_tenor(book)
        return
    for row in buckets:
        is_live, count = f"{row['risk_class']} {row['measure']}" in book.live, row["factor_count"]
        if is_live or (1 < count <= _SMALL_BUCKET and (room := room - count * (count + 1) // 2) >= 0):
            chosen.append("/".join(row[key] for key in BUCKET.split()))
    query = sql.query("queries/report/factor_pairs")
    given = {"live": [*book.live, ""], "chosen": chosen}
    note = "K_b² on the sheet Buckets is the sum of the scenario's column of products. "
    if not {charge for charge in book.charges if charge.endswith(("delta", "vega"))} <= book.live:
        note += (
            f"Of charges whose formulas start at the buckets, only some with up to {_SMALL_BUCKET} factors are shown. "
            "For any other: frtb sql RUN \"from sbm_pair where risk_class = 'EQ' and bucket = '5'\" --csv"
        )
    rows = records(book.db, query, given) if chosen else []
    book.sheets["Factor pairs"] = Sheet("Factor pairs", caption_of("sbm_pair"), columns, rows, "sbm_pair", note)
