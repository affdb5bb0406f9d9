"""The sheets of curvature, from position values to each side of a bucket."""

from __future__ import annotations

from collections.abc import Callable

from frtb import sql
from frtb.reports.excel.book import (
    BUCKET_COLUMN,
    BUCKET_NAME,
    BY_BUCKET,
    BY_SCENARIO,
    CLASS_COLUMNS,
    NAME_COLUMNS,
    PLACE_COLUMNS,
    Book,
)
from frtb.reports.excel.pen import scaled
from frtb.reports.excel.tables import Column, Row
from frtb.sql.ids import order_read

from .factor_sheets import amount_column
from .matrices import NAME_RHO


def add_sheets(book: Book) -> None:
    if book.has_positions:
        _add_positions(book)

    def cvr(side: str) -> Column:
        def formula(row: Row) -> str:
            inputs = book["Input amounts"]
            given = inputs.total(
                amount_column(inputs), row, "risk_class bucket", measure=f"curvature_{side}", factor_name=row["name"]
            )
            terms = [book["Position CVRs"].cells(f"cvr_{side}", row, "bucket"), given]
            total = "+".join(term for term in terms if term != "0") or "0"
            return f"({total})/fx_curvature_divisor" if row["risk_class"] == "FX" else total

        return Column(f"cvr_{side}", f"CVR {side}", "money", formula)

    book.add_largest(
        "Curvature factors",
        "sbm_curvature_factor",
        (CLASS_COLUMNS[0], BUCKET_COLUMN, BUCKET_NAME, NAME_COLUMNS[0], cvr("up"), cvr("down")),
        "from sbm_curvature_factor where portfolio = getvariable('portfolio')",
        "curvature",
        f"risk_class, {BY_BUCKET}, name",
        "greatest(abs(cvr_up), abs(cvr_down))",
    )

    def over_factors(formula: str) -> Callable[[Row], str]:
        """@ stands for the CVRs of the row's bucket and side."""
        factors = book["Curvature factors"]
        return lambda row: formula.replace("@", factors.cells(f"cvr_{row['side']}", row, "risk_class bucket"))

    if {charge for charge in book.charges if charge.endswith("curvature")} - {"GIRR curvature"}:
        book.add_largest(
            "Curvature sides",
            "sbm_curvature_side",
            (
                CLASS_COLUMNS[0],
                BUCKET_COLUMN,
                Column("scenario", "Scenario"),
                Column("side", "Side"),
                *book.if_scoped(Column("cvr_sum", "Sum of the CVRs", "money", over_factors("SUM(@)"))),
                Column("positive_sum", "P", "money", over_factors('SUMIF(@,">0")')),
                Column("negative_sum", "N", "money", over_factors('SUMIF(@,"<0")')),
                Column("positive_squares", "Q", "square", over_factors("SUMPRODUCT((@>0)*@*@)")),
                *book.if_scoped(book.parameter("name_correlation", "Delta ρ", "ratio", lambda _: NAME_RHO)),
                Column("rho", "ρ", "ratio", lambda row: scaled("{name_correlation}^2", row["scenario"])),
                Column("k_squared", "K² before the floor", "square", _k_squared),
                Column("k_side", "K", "money", "SQRT(MAX({k_squared},0))"),
            ),
            "select s.*, if(s.rho is not null, b.name_correlation, null) as name_correlation "
            "from sbm_curvature_side as s left join rule_bucket as b on s.risk_class = b.risk_class "
            "and s.rule_bucket = b.bucket where s.portfolio = getvariable('portfolio')",
            "curvature",
            f"risk_class, {BY_BUCKET}, {BY_SCENARIO}, side",
            "k_side",
        )
        if not book.scope:
            for row in book["Curvature sides"].rows:
                row["is_live"] = False


def _rate_name(row: Row) -> str | None:
    if row["rate"] == 1:
        return None
    return (
        f"FX rate of {row['amount_currency']}" if row["amount_currency"] and not row["line"] else "FX rate × adjustment"
    )


def _k_squared(row: Row) -> str:
    if row["rho"] is None:
        return "{positive_sum}^2"
    return "{positive_squares}+{rho}*({positive_sum}^2-{positive_squares}+2*{positive_sum}*{negative_sum})"


def _add_positions(book: Book) -> None:
    charge = "'GIRR' as risk_class, 'curvature' as measure, currency as bucket"
    prices = {"base": "base_price", "up": "price_up", "down": "price_down"}
    values = book.add_largest(
        "Position values",
        "sbm_position_value",
        (
            Column("bucket", "Currency"),
            Column("security", "Security"),
            Column("notional", "Notional", "money", is_input=True),
            *(Column(key, f"Price {side}", "ratio", is_input=True) for side, key in prices.items()),
            Column("position_size", "Size", "money", "{notional}/100"),
            *(
                Column(f"value_{side}", f"V {side}", "money", f"{{{key}}}*{{position_size}}")
                for side, key in prices.items()
            ),
            book.parameter("rate", "FX rate × adjustment", "number", _rate_name),
            *PLACE_COLUMNS[:3],
        ),
        sql.query("queries/report/position_values"),
        "curvature",
        f"bucket, {order_read('row_id')}",
        "notional",
    )

    def summed(side: str) -> Column:
        def formula(row: Row) -> str:
            if "rate" not in values.letters:
                return values.total(f"value_{side}", row, "bucket")
            return f"SUMPRODUCT({values.cells(f'value_{side}', row, 'bucket')},{values.cells('rate', row, 'bucket')})"

        return Column(f"value_{side}", f"V {side}", "money", formula)

    def bond_delta(row: Row) -> str:
        return book["Input amounts"].total(amount_column(book["Input amounts"]), row, "bucket", is_bond=True)

    book.add_largest(
        "Position CVRs",
        "sbm_position_cvr",
        (
            Column("bucket", "Currency"),
            *map(summed, prices),
            Column("bond_delta", "Bond delta", "money", bond_delta),
            Column("shock", "Shock", "percent", "girr_curvature_shock"),
            Column("cvr_up", "CVR up", "money", "-({value_up}-{value_base}-{shock}*{bond_delta})"),
            Column("cvr_down", "CVR down", "money", "-({value_down}-{value_base}+{shock}*{bond_delta})"),
        ),
        f"select *, {charge} from sbm_position_cvr where portfolio = getvariable('portfolio')",
        "curvature",
        "bucket",
        "value_base",
    )
