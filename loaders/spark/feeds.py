"""What Spark must keep of a pricing system's feed, so that the ordinary steps can convert its rows.

A unit is a key like any other, and vega nets within one volatility. A row whose amount is worked out from other
columns is not linear in them, so it is handed over whole.
"""

from __future__ import annotations

from dataclasses import replace

from frtb.base.database import one_row
from frtb.loaders.context import Load
from frtb.loaders.formats.tables import Cell
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.risk import OPERANDS

from .source import Lake, spark_identifier


def operand_texts(load: Load, lake: Lake, header: Header) -> dict[int, str]:
    """Spark's SQL for each operand, by position. It is null on the rows that do not need it, which therefore net."""
    positions, types, texts = header.positions, [kind for _, kind in lake.frame.dtypes], {}
    has_units = "amount_unit" in positions or one_row(load.db, "select exists (from input_unit)")[0]
    for name in OPERANDS.keys() & positions.keys():
        at = positions[name]
        is_needed = f"c{positions['amount']} is null" if "amount" in positions else "true"
        if name == "volatility":
            is_needed = f"{has_units} and lower(c{positions['measure']}) like '%vega%'"
        # An exponent marks a typed number, which is never ambiguous.
        text = f"c{at}" if types[at] == "string" else f"regexp_replace(cast(c{at} as string), '^([-0-9.]+)$', '$1e0')"
        texts[at] = f"case when {is_needed} then {text} end"
    return dict(sorted(texts.items()))


def lacks_deltas(lake: Lake, header: Header) -> bool:
    """Whether a curvature row takes its delta from its trade, which must then survive netting."""
    frame, positions = lake.frame.toDF(*(f"c{at}" for at in range(len(lake.frame.columns)))), header.positions
    if "pnl_up" not in positions:
        return False
    is_blank = f"coalesce(trim(cast(c{positions['delta']} as string)), '') = ''" if "delta" in positions else "true"
    return not frame.where(f"c{positions['pnl_up']} is not null and {is_blank}").isEmpty()


def unpivoted(lake: Lake, tenors: list[int], kept: list[int], meaning: str) -> Lake:
    """A table with a column for each tenor, as one row for each filled cell."""
    from pyspark.sql import functions

    columns = [lake.frame[spark_identifier(name)] for name in lake.frame.columns]
    is_text = any(lake.frame.dtypes[at][1] == "string" for at in tenors)
    cells = [
        functions.struct(
            functions.lit(str(lake.header[1][at])).alias(meaning),
            columns[at].cast("string" if is_text else "double").alias("amount"),
        )
        for at in tenors
    ]
    frame = lake.frame.select(
        *(columns[at] for at in kept), functions.inline(functions.array(*cells)), *columns[-1:] * lake.is_text
    )
    titles = list[Cell]([*(lake.header[1][at] for at in kept), meaning, "amount"])
    return replace(lake, frame=frame.where("amount is not null"), header=(0, titles), trailer=None, grid=meaning)
