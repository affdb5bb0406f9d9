"""The sheets of default risk and the residual add-on, each with its formulas."""

from __future__ import annotations

from collections.abc import Callable

from frtb import sql
from frtb.reports.excel.book import BUCKET_COLUMN, CLASS_COLUMNS, CLASS_NAME, PLACE_COLUMNS, Book
from frtb.reports.excel.tables import Column, Row
from frtb.sql.ids import order_read

_KEYS = (CLASS_COLUMNS[0], BUCKET_COLUMN, Column("name", "Issuer or tranche"))
_ISSUER = "risk_class bucket name risk_weight"
_BY_ISSUER = ", ".join(_ISSUER.split())
_WEIGHT = Column("risk_weight", "Risk weight", "percent")


def add_sheets(book: Book) -> None:
    if book.has("jtd"):
        _add_gross_jtd(book)
        _add_tranche_weights(book)
        _add_netting(book)
        _add_buckets(book)

    def gross_notional(row: Row) -> str | None:
        return book["Input amounts"].total("converted", row, "bucket", is_exempt=False) if book.scope else None

    if book.has("notional"):
        columns = (
            BUCKET_COLUMN,
            Column("exempt", "Exempt notional", "money"),
            Column("gross_notional", "Gross notional", "money", gross_notional, is_input=True),
            book.parameter(
                "risk_weight", "Risk weight", "percent", lambda row: f"Risk weight, {row['bucket']}", "weight_source"
            ),
            Column("charge", "Charge", "money", "{gross_notional}*{risk_weight}"),
            Column("weight_source", "Weight from"),
        )
        query = "select *, nullif(exempt_notional, 0) as exempt from rrao_bucket "
        query += "where portfolio = getvariable('portfolio') order by risk_class, bucket"
        book.add("RRAO", "rrao_bucket", columns, query, "Formulas start here, from the SQL's values in blue.")


def _add_gross_jtd(book: Book) -> None:
    def gross(row: Row) -> str | None:
        if row["lgd"] is not None:
            short = 'IF({long_short}="short",MIN({jtd_before_floor},0),{jtd_before_floor})'
            return 'IF({long_short}="long",MAX({jtd_before_floor},0),' + short + ")"
        if row["market_value"] is not None:
            return "{market_value}"
        return None if row["pnl"] is None else "{notional}+{pnl}"

    def side(row: Row) -> str | None:
        """The sign of the notional gives the side. A holding with a notional of 0 goes by its market value."""
        if row["lgd"] is None:
            return None
        at_zero = '"neither"'
        if row["is_holding"]:
            at_zero = 'IF({market_value}>0,"long",IF({market_value}<0,"short","' + row["long_short"] + '"))'
        return 'IF({notional}>0,"long",IF({notional}<0,"short",' + at_zero + "))"

    def pnl(row: Row) -> str | None:
        return None if row["market_value"] is None else "{market_value}-{notional}"

    def year_fraction(row: Row) -> str:
        return "MAX(MIN({years},drc_horizon),drc_maturity_floor)" if row["years"] is not None else "drc_horizon"

    def years(row: Row) -> str | None:
        return "({maturity}-as_of)/days_per_year" if row["maturity"] else None

    def scaled_jtd(row: Row) -> str:
        return "{amount}*{year_fraction}" + "".join(
            f"*{{{key}}}" for key in ("index_weight", "rate", "adjustment_factor") if row[key] is not None
        )

    sheet = book.add_largest(
        "Gross JTD",
        "drc_gross_jtd",
        (
            *_KEYS,
            Column("trade", "Trade or security"),
            Column("rating", "Rating"),
            Column("seniority", "Seniority"),
            Column("long_short", "Long or short", "text", side),
            book.parameter("lgd", "LGD", "percent", lambda row: f"LGD, {row['seniority']}"),
            Column("notional", "Notional", "money", is_input=True, same_for="row_id"),
            Column("market_value", "Market value", "money", is_input=True, same_for="row_id"),
            Column("pnl", "P&L", "money", pnl, is_input=True, same_for="row_id"),
            Column("jtd_before_floor", "LGD × notional + P&L", "money", "{lgd}*{notional}+{pnl}"),
            Column("amount", "Gross JTD", "money", gross, is_input=True, same_for="row_id"),
            *book.conversions(),
            Column("maturity", "Maturity", "date", is_input=True, same_for="row_id"),
            Column("years", "Years to maturity", "ratio", years, is_input=True, same_for="row_id"),
            Column("year_fraction", "Year fraction", "ratio", year_fraction),
            Column("effective_amount", "Scaled JTD", "money", scaled_jtd),
            *PLACE_COLUMNS[:3],
        ),
        sql.query("queries/report/gross_jtd"),
        "jtd",
        f"{_BY_ISSUER}, seniority_rank, {order_read('row_id')}",
        "effective_amount",
    )
    sheet.view = "risk_row"
    book.add_labels(sheet)
    for row in sheet.rows:
        row["trade"] = row["trade"] or row["security"]


def _add_tranche_weights(book: Book) -> None:
    numbers = {
        "attachment": "Attachment",
        "detachment": "Detachment",
        "thickness": "Thickness, capped",
        "non_senior_weight": "Non-senior weight",
        "senior_weight": "Senior weight",
        "sec_erba_weight": "SEC-ERBA weight",
        "risk_weight": "Risk weight",
    }
    formulas: dict[str, str | Callable[[Row], str]] = {
        "thickness": "MIN({detachment}-{attachment},tranche_thickness_cap)",
        "sec_erba_weight": lambda row: (
            "MAX({non_senior_weight}*(1-{thickness}),{senior_weight})" if row["thickness"] else "{senior_weight}"
        ),
        "risk_weight": "tranche_capital_ratio*{sec_erba_weight}",
    }
    book.add_largest(
        "Tranche weights",
        "drc_tranche_weight",
        (
            *_KEYS,
            Column("notch", "Rating"),
            Column("seniority", "Seniority"),
            *(
                Column(key, title, "percent", formulas.get(key) if book.scope else None)
                for key, title in numbers.items()
            ),
            Column("weight_source", "Weight from"),
        ),
        "select distinct * exclude (entry_id), 'jtd' as measure, '(all)' as netting_group from drc_tranche_weight",
        "jtd",
        f"{_BY_ISSUER}, notch, seniority, attachment, detachment",
        "risk_weight",
    )


def _add_netting(book: Book) -> None:
    def carried_in(row: Row) -> str:
        sheet = book["Waterfall"]
        (own,) = sheet.numbers(row, f"{_ISSUER} seniority_rank")
        return (
            f"'{sheet.name}'!{sheet.letters['long_carried_out']}{own - 1}"
            if own > sheet.numbers(row, _ISSUER)[0]
            else "0"
        )

    def level_sum(row: Row) -> str:
        return book["Gross JTD"].total("effective_amount", row, f"{_ISSUER} seniority_rank")

    waterfall = book.add_largest(
        "Waterfall",
        "drc_waterfall",
        (
            *_KEYS,
            _WEIGHT,
            Column("seniority", "Seniority"),
            Column("long_carried_in", "Long carried in", "money", carried_in),
            Column("scaled_jtd", "Scaled JTD", "money", level_sum),
            Column("net_short", "Net short", "money", "MIN({long_carried_in}+{scaled_jtd},0)"),
            Column("long_carried_out", "Long carried out", "money", "MAX({long_carried_in}+{scaled_jtd},0)"),
        ),
        "select *, 'jtd' as measure from drc_waterfall where portfolio = getvariable('portfolio')",
        "jtd",
        f"{_BY_ISSUER}, seniority_rank",
        "scaled_jtd",
    )

    def net_long(row: Row) -> str:
        return f"'{waterfall.name}'!{waterfall.letters['long_carried_out']}{waterfall.numbers(row, _ISSUER)[-1]}"

    book.add_largest(
        "Net JTD",
        "drc_net_jtd",
        (
            *_KEYS,
            Column("rating", "Rating"),
            book.parameter("risk_weight", "Risk weight", "percent", _weight_name, "weight_source"),
            Column("net_long", "Net long", "money", net_long),
            Column("net_short", "Net short", "money", lambda row: waterfall.total("net_short", row, _ISSUER)),
        ),
        sql.query("queries/report/net_jtd"),
        "jtd",
        _BY_ISSUER,
        "net_long - net_short",
    )


def _weight_name(row: Row) -> str:
    return f"Risk weight, {row['rating'] or 'as stated'}"


def _add_buckets(book: Book) -> None:
    def summed(side: str, is_weighted: bool) -> Callable[[Row], str | None]:
        def formula(row: Row) -> str | None:
            if f"{row['risk_class']} jtd" not in book.live:
                return None
            amounts, weights = (
                book["Net JTD"].cells(key, row, "risk_class bucket") for key in (f"net_{side}", "risk_weight")
            )
            sign = "-" if side == "short" else ""
            return f"{sign}SUMPRODUCT({weights},{amounts})" if is_weighted else f"{sign}SUM({amounts})"

        return formula

    def ratio(row: Row) -> str | None:
        if book.scope and book.scope.bucket and row["hedge_pool"] != row["bucket"]:
            return None  # It is that of all the class's buckets together.
        long, short = (
            book["DRC buckets"].total(f"net_{side}", row, "risk_class hedge_pool") for side in ("long", "short")
        )
        return f"IF({long}>0,{long}/({long}+{short}),0)"

    def charge(row: Row) -> str:
        return "MAX({before_floor},0)" + ("+{share}*MIN({before_floor},0)" if row["share"] else "")

    sheet = book.add(
        "DRC buckets",
        "drc_bucket",
        (
            CLASS_NAME,
            *_KEYS[:2],
            Column("net_long", "Net long", "money", summed("long", False), is_input=True),
            Column("net_short", "Net short", "money", summed("short", False), is_input=True),
            Column("hedge_benefit_ratio", "HBR", "ratio", ratio, is_input=True),
            Column("weighted_long", "Weighted long", "money", summed("long", True), is_input=True),
            Column("weighted_short", "Weighted short", "money", summed("short", True), is_input=True),
            Column(
                "before_floor", "Before the floor", "money", "{weighted_long}-{hedge_benefit_ratio}*{weighted_short}"
            ),
            book.parameter("share", "Share of a negative bucket", "percent", lambda _: "Share of a negative bucket"),
            Column("charge", "Charge", "money", charge),
        ),
        "select *, nullif(negative_bucket_share, 0) as share from drc_bucket "
        "where portfolio = getvariable('portfolio') "
        "order by risk_class, bucket",
    )
    sheet.summed = "charge" if book.scope else ""
    if from_here := {row["risk_class"] for row in sheet.rows if f"{row['risk_class']} jtd" not in book.live}:
        sheet.note = f"Formulas start here, from the SQL's values in blue, for: {', '.join(sorted(from_here))}."
