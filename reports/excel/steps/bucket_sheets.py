"""The sheets of buckets and charges, where every delta, vega and curvature charge has formulas."""

from __future__ import annotations

from frtb.reports.excel.book import (
    BUCKET,
    BUCKET_COLUMN,
    BUCKET_NAME,
    BY_BUCKET,
    BY_SCENARIO,
    CHARGE,
    CLASS_COLUMNS,
    CLASS_NAME,
    Book,
)
from frtb.reports.excel.tables import Column, Row

from .matrices import cross_sum


def add_sheets(book: Book) -> None:
    def if_live(row: Row, linear: str, curvature: str) -> str | None:
        if f"{row['risk_class']} {row['measure']}" not in book.live:
            return None
        if row["measure"] == "curvature":
            up, down = (book["Curvature factors"].cells(f"cvr_{side}", row, BUCKET) for side in ("up", "down"))
            return curvature.replace("UP", up).replace("DOWN", down)
        return linear

    def weighted(row: Row) -> str:
        return book["Weighted sensitivities"].cells("weighted_sensitivity", row, BUCKET)

    def side_cells(row: Row, key: str) -> list[str]:
        """Up and down, where curvature has several factors in a bucket. Otherwise there are none."""
        found = [book["Curvature sides"].cells(key, row, f"{BUCKET} scenario", side=side) for side in ("up", "down")]
        return [] if "0" in found else found

    def of_side(row: Row, key: str) -> str | None:
        return 'IF({{side}}="up",{},{})'.format(*cells) if (cells := side_cells(row, key)) else None

    def side(row: Row) -> str | None:
        if cells := side_cells(row, "k_side") + side_cells(row, "cvr_sum"):
            return 'IF(OR({0}>{1},AND({0}={1},{2}>{3})),"up","down")'.format(*cells)
        return if_live(row, "", 'IF(UP>DOWN,"up","down")')

    def k_squared(row: Row) -> str | None:
        if row["aggregation"] != "correlated":
            linear = f"SUM({book['Weighted sensitivities'].cells('absolute', row, BUCKET)})^2"
        elif book["Tenor pairs"].rows:
            linear = book["Tenor pairs"].total("term", row, f"{BUCKET} scenario")
        else:
            linear = book["Factor pairs"].total(f"term_{row['scenario']}", row, BUCKET)
        return of_side(row, "k_squared") or if_live(row, linear, "{k_b}^2")

    def k_b(row: Row) -> str | None:
        if row["measure"] == "curvature":
            return of_side(row, "k_side") or if_live(row, "", "IF(girr_curvature_floor,MAX({s_b},0),{s_b})")
        return "SQRT(MAX({k_squared},0))"

    def s_b(row: Row) -> str | None:
        return of_side(row, "cvr_sum") or if_live(row, f"SUM({weighted(row)})", "MAX(UP,DOWN)")

    buckets = book.add(
        "Buckets",
        "sbm_bucket",
        (
            *CLASS_COLUMNS,
            Column("scenario", "Scenario"),
            BUCKET_COLUMN,
            BUCKET_NAME,
            Column("factor_count", "Factors", "count"),
            Column("side", "Side", "text", side),
            Column("k_squared", "K_b² before the floor", "square", k_squared, is_input=True),
            Column("k_b", "K_b", "money", k_b, is_input=True),
            Column("s_b", "S_b", "money", s_b, is_input=True),
            Column("alternative_s_b", "Alternative S_b", "money", "MAX(MIN({s_b},{k_b}),-{k_b})"),
        ),
        f"""
        select b.*, b.aggregation = 'outside_root' as is_outside,
            case when measure != 'curvature' then greatest(least(s_b, k_b), -k_b) end as alternative_s_b
        from sbm_bucket as b left join rule_charge as c using (risk_class, measure)
        where portfolio = getvariable('portfolio')
        order by c.position, {BY_SCENARIO}, is_outside, {BY_BUCKET}
        """,
    )
    if from_here := {row["risk_class"] + " " + row["measure"] for row in buckets.rows} - book.live:
        buckets.note = f"Formulas start here, from the SQL's values in blue, for: {', '.join(sorted(from_here))}."

    if book.scope and book.scope.bucket:
        return

    def k_cells(row: Row, is_outside: bool) -> str:
        return buckets.cells("k_b", row, f"{CHARGE} scenario", is_outside=is_outside)

    def alternative(row: Row) -> str | None:
        cross = cross_sum(book, row, "alternative_s_b")
        return cross and "{sum_k_squared}+" + cross

    def charge(row: Row) -> str:
        used = (
            "{under_root}"
            if row["measure"] == "curvature"
            else 'IF({s_used}="S_b",{under_root},{alternative_under_root})'
        )
        return f"SQRT(MAX({used},0))" + ("+{outside}" if row["outside"] is not None else "")

    book.add(
        "Charges",
        "sbm_charge",
        (
            CLASS_NAME,
            *CLASS_COLUMNS,
            Column("scenario", "Scenario"),
            Column("sum_k_squared", "Σ K_b²", "square", lambda row: f"SUMSQ({k_cells(row, False)})"),
            Column("cross_sum", "ΣΣ γ S_b S_c", "square", lambda row: cross_sum(book, row, "s_b"), is_input=True),
            Column("under_root", "Sum under the root", "square", "{sum_k_squared}+{cross_sum}"),
            Column("alternative_under_root", "With the alternative S_b", "square", alternative, is_input=True),
            Column("s_used", "Used", "text", 'IF({under_root}<0,"alternative","S_b")'),
            Column("outside", "Outside the root", "money", lambda row: f"SUM({k_cells(row, True)})"),
            Column("charge", "Charge", "money", charge),
        ),
        f"""
        select s.*,
            case when (s.risk_class, s.measure, s.netting_group) in (
                select (risk_class, measure, netting_group) from sbm_bucket
                where aggregation = 'outside_root' and portfolio = getvariable('portfolio')
            ) then outside_root end as outside,
            case when uses_alternative then 'alternative' when measure != 'curvature' then 'S_b' end as s_used
        from sbm_charge as s left join rule_charge as c using (risk_class, measure)
        where portfolio = getvariable('portfolio')
        order by c.position, {BY_SCENARIO}
        """,
    )
