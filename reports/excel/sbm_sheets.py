"""The sheets of delta, vega and curvature, each with its formulas."""

from __future__ import annotations

from frtb.loaders.database import records
from frtb.reports.excel.book import BUCKET, BUCKET_COLUMN, CHARGE, CLASS_COLUMNS, PLACE_COLUMNS, Book, caption_of
from frtb.reports.excel.matrices import cross_sum, rho_cell
from frtb.reports.excel.pen import scaled
from frtb.reports.excel.tables import Column, Row, Sheet
from frtb.reports.summary import SCENARIOS

_FACTOR = f"{BUCKET} name location cell"
_KEYS = (*CLASS_COLUMNS, BUCKET_COLUMN)
_NAME_COLUMNS = (Column("name", "Name"), Column("location", "Location"))
_WITH_LABEL = "left join rule_cell as c using (risk_class, measure, cell) where portfolio = '(all)'"
_BY_SCENARIO = "list_position(['low', 'medium', 'high'], scenario)"
_BY_BUCKET = "try_cast(bucket as integer), bucket"
_SMALL_BUCKET = 12
_OTHER_PAIRS = 1_000


def add_factor_sheets(book: Book) -> None:
    inputs = book.add_largest(
        "Input amounts",
        "risk_row",
        (
            *_KEYS,
            *_NAME_COLUMNS,
            Column("asset", "Asset"),
            Column("curve", "Curve"),
            Column("tenor", "Tenor", "number"),
            Column("underlying_tenor", "Underlying tenor", "number"),
            Column("amount", "Amount", "money", is_input=True),
            Column("rate", "FX rate", "number", is_input=True),
            Column("converted", "In the reporting currency", "money", "{amount}*{rate}"),
            *PLACE_COLUMNS,
        ),
        """
        select r.*, d.asset, coalesce(d.asset = 'Bond', false) as is_bond,
            case when has_rates then r.fx_rate end as rate, case when has_rates then r.effective_amount end as converted
        from risk_row as r left join input_girr_sensitivity as d on r.row_id = d.row_id
        cross join (select count(*) > 0 as has_rates from input_fx_rate)
        where r.row_id >= 0 or r.measure = 'delta'
        """,
        "delta vega curvature",
        f"risk_class, measure, {_BY_BUCKET}, is_bond, name, tenor, entry_id, row_id",
        "effective_amount",
    )
    mapping = book.add_largest(
        "Tenor mapping",
        "sbm_tenor_mapping",
        (
            *_KEYS,
            *_NAME_COLUMNS,
            Column("input_tenor", "Input tenor", "number"),
            Column("input_underlying_tenor", "Input underlying tenor", "number"),
            Column("cell_label", "Grid point"),
            Column("amount", "Amount", "money", lambda row: inputs.total(_amount(inputs), row, "entry_id")),
            Column("share", "Share", "percent"),
            Column("mapped_amount", "Mapped amount", "money", "{amount}*{share}"),
        ),
        f"select m.*, c.cell_label from sbm_tenor_mapping as m {_WITH_LABEL}",
        "delta vega",
        f"risk_class, measure, {_BY_BUCKET}, name, location, cell, rating, stated_weight, input_tenor, entry_id",
        "mapped_amount",
    )
    book.add_largest(
        "Weighted sensitivities",
        "sbm_weighted_sensitivity",
        (
            *_KEYS,
            *_NAME_COLUMNS,
            Column("cell_label", "Grid point"),
            Column(
                "net_sensitivity",
                "Net sensitivity",
                "money",
                lambda row: mapping.total("mapped_amount", row, f"{_FACTOR} rating stated_weight"),
            ),
            Column("risk_weight", "Risk weight", "percent", is_input=True),
            Column("weighted_sensitivity", "Weighted sensitivity", "money", "{net_sensitivity}*{risk_weight}"),
            Column("weight_source", "Weight from"),
        ),
        f"select w.*, c.cell_label from sbm_weighted_sensitivity as w {_WITH_LABEL}",
        "delta vega",
        f"risk_class, measure, {_BY_BUCKET}, name, location, cell, rating, stated_weight",
        "weighted_sensitivity",
    )
    if book.has("delta", "vega"):
        _add_pairs(book)


def _amount(inputs: Sheet) -> str:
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
        Column("name_correlation", "Name ρ", "ratio", is_input=True),
        Column("by_cell", "Tenor × basis ρ", "ratio", lambda row: rho_cell(book, row), is_copy=True),
        *(Column(s, f"ρ {s}", "ratio", scaled("{name_correlation}*{by_cell}", s)) for s in SCENARIOS),
    )
    chosen, room = [], _OTHER_PAIRS
    for row in records(
        book.db,
        "select risk_class, measure, bucket, factor_count from sbm_bucket where portfolio = '(all)' and side is null "
        "and scenario = 'medium' and aggregation = 'correlated' order by k_b desc, risk_class, measure, bucket",
    ):
        is_live, count = f"{row['risk_class']} {row['measure']}" in book.live, row["factor_count"]
        if is_live or (1 < count <= _SMALL_BUCKET and (room := room - count * (count + 1) // 2) >= 0):
            chosen.append("/".join(row[key] for key in BUCKET.split()))
    rhos = ", ".join(f"max(rho) filter (where scenario = '{s}') as {s}" for s in SCENARIOS)
    labels = ", ".join(
        f"concat_ws(' / ', nullif(name_{side}, ''), nullif(location_{side}, ''), nullif(cell_label_{side}, '')) "
        f"as factor_{side}"
        for side in "ab"
    )
    query = f"""
        select *, {labels}, tenor_correlation * basis_correlation as by_cell,
            list_contains($live, risk_class || ' ' || measure) as is_live
        from (
            select * exclude (scenario, rho, term), {rhos} from sbm_pair
            where portfolio = '(all)' and list_contains($chosen, concat_ws('/', risk_class, measure, bucket))
            group by all
        )
        order by is_live desc, risk_class, measure, {_BY_BUCKET}, name_a, location_a, cell_a, name_b, location_b, cell_b
    """
    given = {"live": [*book.live, ""], "chosen": chosen}
    note = "K_b² on the sheet Buckets is the sum of times × ρ × WS a × WS b. "
    if not {charge for charge in book.charges if charge.endswith(("delta", "vega"))} <= book.live:
        note += (
            f"Of charges whose formulas start at the buckets, only some with up to {_SMALL_BUCKET} factors are shown. "
            "For any other: frtb sql RUN \"from sbm_pair where risk_class = 'EQ' and bucket = '5'\" --csv"
        )
    rows = records(book.db, query, given) if chosen else []
    book.sheets["Factor pairs"] = Sheet("Factor pairs", caption_of("sbm_pair"), columns, rows, "sbm_pair", note)


def add_curvature_sheets(book: Book) -> None:
    if book.has_positions:
        _add_positions(book)

    def cvr(side: str) -> Column:
        def formula(row: Row) -> str:
            inputs = book["Input amounts"]
            given = inputs.total(_amount(inputs), row, "risk_class bucket", measure=f"curvature_{side}")
            terms = [book["Position CVRs"].cells(f"cvr_{side}", row, "bucket"), given]
            return "+".join(term for term in terms if term != "0") or "0"

        return Column(f"cvr_{side}", f"CVR {side}", "money", formula)

    book.add_largest(
        "Curvature factors",
        "sbm_curvature_factor",
        (CLASS_COLUMNS[0], BUCKET_COLUMN, _NAME_COLUMNS[0], cvr("up"), cvr("down")),
        "from sbm_curvature_factor where portfolio = '(all)'",
        "curvature",
        f"risk_class, {_BY_BUCKET}, name",
        "greatest(abs(cvr_up), abs(cvr_down))",
    )
    if {charge for charge in book.charges if charge.endswith("curvature")} - {"GIRR curvature"}:
        book.add_largest(
            "Curvature sides",
            "sbm_curvature_side",
            (
                CLASS_COLUMNS[0],
                BUCKET_COLUMN,
                Column("scenario", "Scenario"),
                Column("side", "Side"),
                Column("positive_sum", "P", "money"),
                Column("negative_sum", "N", "money"),
                Column("positive_squares", "Q", "square"),
                Column("rho", "ρ", "ratio"),
                Column("k_squared", "K² before the floor", "square"),
                Column("k_side", "K", "money"),
            ),
            "from sbm_curvature_side where portfolio = '(all)'",
            "curvature",
            f"risk_class, {_BY_BUCKET}, {_BY_SCENARIO}, side",
            "k_side",
        )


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
            *PLACE_COLUMNS[:3],
        ),
        f"select *, {charge} from sbm_position_value",
        "curvature",
        "bucket, row_id desc",
        "notional",
    )

    def summed(side: str) -> Column:
        return Column(f"value_{side}", f"V {side}", "money", lambda row: values.total(f"value_{side}", row, "bucket"))

    def bond_delta(row: Row) -> str:
        return book["Input amounts"].total("amount", row, "bucket", is_bond=True)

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
        f"select *, {charge} from sbm_position_cvr where portfolio = '(all)'",
        "curvature",
        "bucket",
        "value_base",
    )


def add_aggregation_sheets(book: Book) -> None:
    def if_live(row: Row, linear: str, curvature: str) -> str | None:
        if f"{row['risk_class']} {row['measure']}" not in book.live:
            return None
        if row["measure"] == "curvature":
            up, down = (book["Curvature factors"].cells(f"cvr_{side}", row, BUCKET) for side in ("up", "down"))
            return curvature.replace("UP", up).replace("DOWN", down)
        return linear

    def weighted(row: Row) -> str:
        return book["Weighted sensitivities"].cells("weighted_sensitivity", row, BUCKET)

    def k_squared(row: Row) -> str | None:
        keys = ("times", row["scenario"], "weighted_sensitivity_a", "weighted_sensitivity_b")
        terms = ",".join(book["Factor pairs"].cells(key, row, BUCKET) for key in keys)
        linear = f"SUMPRODUCT({terms})" if row["aggregation"] == "correlated" else f"SUMPRODUCT(ABS({weighted(row)}))^2"
        return if_live(row, linear, "{k_b}^2")

    def k_b(row: Row) -> str | None:
        if row["measure"] == "curvature":
            return if_live(row, "", "IF(girr_curvature_floor,MAX({s_b},0),{s_b})")
        return "SQRT(MAX({k_squared},0))"

    buckets = book.add(
        "Buckets",
        "sbm_bucket",
        (
            *CLASS_COLUMNS,
            Column("scenario", "Scenario"),
            BUCKET_COLUMN,
            Column("factor_count", "Factors", "count"),
            Column("side", "Side", "text", lambda row: if_live(row, "", 'IF(UP>DOWN,"up","down")')),
            Column("k_squared", "K_b² before the floor", "square", k_squared, is_input=True),
            Column("k_b", "K_b", "money", k_b, is_input=True),
            Column(
                "s_b", "S_b", "money", lambda row: if_live(row, f"SUM({weighted(row)})", "MAX(UP,DOWN)"), is_input=True
            ),
            Column("alternative_s_b", "Alternative S_b", "money", "MAX(MIN({s_b},{k_b}),-{k_b})"),
        ),
        f"""
        select b.*, b.aggregation = 'outside_root' as is_outside,
            case when measure != 'curvature' then greatest(least(s_b, k_b), -k_b) end as alternative_s_b
        from sbm_bucket as b left join rule_charge as c using (risk_class, measure) where portfolio = '(all)'
        order by c.position, {_BY_SCENARIO}, is_outside, {_BY_BUCKET}
        """,
    )
    if from_here := {row["risk_class"] + " " + row["measure"] for row in buckets.rows} - book.live:
        buckets.note = f"Formulas start here, from the SQL's values in blue, for: {', '.join(sorted(from_here))}."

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
        select s.*, nullif(outside_root, 0) as outside,
            case when uses_alternative then 'alternative' when measure != 'curvature' then 'S_b' end as s_used
        from sbm_charge as s left join rule_charge as c using (risk_class, measure) where portfolio = '(all)'
        order by c.position, {_BY_SCENARIO}
        """,
    )
