"""What Spark must keep of a pricing system's feed, so that the ordinary steps can convert its rows.

A unit is a key like any other, and vega nets within one volatility. A row whose amount is worked out from other
columns is not linear in them, so it is handed over whole.
"""

from __future__ import annotations

from dataclasses import replace

from frtb.base import limits
from frtb.base.database import has_rows
from frtb.loaders.checks.unread import check_beside_tenors
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Cell
from frtb.loaders.layouts.headers import Header, tenor_columns
from frtb.loaders.layouts.risk import OPERANDS
from frtb.loaders.pipeline.ladders import is_ordinary, plan_ladder

from .source import RAGGED, SparkInput, as_spark_text


def needs_operands(header: Header) -> str:
    amount, measure = header.positions.get("amount"), header.positions["measure"]
    return "true" if amount is None else f"(c{amount} is null or lower(trim(c{measure})) = 'curvature')"


def operand_values(load: Load, header: Header) -> dict[int, str]:
    """Spark's SQL for each operand, by position. It is null on the rows that do not need it, which therefore net."""
    positions, texts = header.positions, {}
    has_units = "amount_unit" in positions or has_rows(load.db, "input_unit")
    for name in OPERANDS.keys() & positions.keys():
        at = positions[name]
        is_needed = needs_operands(header)
        if name == "volatility":
            is_needed = f"{has_units} and lower(c{positions['measure']}) like '%vega%'"
        texts[at] = f"case when {is_needed} then c{at} end"
    return dict(sorted(texts.items()))


def lacks_deltas(spark_input: SparkInput, header: Header) -> bool:
    """Whether a curvature row takes its delta from its trade, which must then survive netting."""
    frame, positions = spark_input.by_position, header.positions
    if "pnl_up" not in positions:
        return False
    is_blank = f"coalesce(trim(cast(c{positions['delta']} as string)), '') = ''" if "delta" in positions else "true"
    return not frame.where(f"c{positions['pnl_up']} is not null and {is_blank}").isEmpty()


def unpivoted(load: Load, spark_input: SparkInput, rows: Rows) -> SparkInput:
    """A ladder as one row for each filled cell, by the plan that DuckDB follows."""
    from pyspark.sql import functions

    header, tenors, ordinary = rows.header, tenor_columns(rows.header), is_ordinary(rows.header)
    types, frame = spark_input.types, spark_input.by_position
    if "amount" in header.positions and frame.where(f"not ({ordinary})").isEmpty():
        return spark_input
    plan, amounts = plan_ladder(load, rows), [*tenors, header.positions.get("amount", tenors[0])]
    first = frame.head(limits.SAMPLE) if plan.beside_tenors else []
    samples = {at: [str(row[at]) for row in first if row[at] is not None] for at in plan.beside_tenors}
    check_beside_tenors(load, replace(rows, beside_tenors=samples))
    kind = "string" if any(types[at] == "string" for at in amounts) else "double"
    casts = {at: f"cast(c{at} as {kind})" for at in amounts}
    for at in (at for name, at in header.positions.items() if name in ("tenor", "underlying_tenor")):
        casts[at] = as_spark_text(f"c{at}", types[at])
    frame = frame.selectExpr(*(f"{casts.get(at, f'c{at}')} as c{at}" for at in range(len(types))))
    cells = [(header.titles[at], frame[f"c{at}"], "amount") for at in tenors] + [(None, functions.lit(None), None)]
    steps = (
        functions.struct(
            functions.lit(heading).cast("string").alias("heading"),
            cell.cast(kind).alias("cell"),
            functions.lit(origin).cast("string").alias("origin"),
        )
        for heading, cell, origin in cells
    )
    frame = frame.select("*", functions.inline(functions.array(*steps)))
    frame = frame.where(f"case when {ordinary} then heading is null else cell is not null end")
    kept = {title: value for title, value in zip(plan.header.titles, plan.values, strict=True) if title}
    selected = kept | {RAGGED: f"c{len(types) - 1}"} if spark_input.is_text else kept
    frame = frame.selectExpr(*selected.values()).toDF(*selected)
    grid = "underlying_tenor" if "tenor" in header.positions else "tenor"
    return replace(spark_input, frame=frame, header=(0, list[Cell](kept)), trailer=None, grid=grid)
