"""Find the tables that repeat each other among those that Spark reads, before netting hides their rows."""

from __future__ import annotations

import re
from typing import Any

from frtb import sql
from frtb.loaders.checks.repeats import Compared, report_repeats
from frtb.loaders.context import Load
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.risk import MONEY_OPERANDS, RISK_TABLE
from frtb.loaders.values.words import fold

from .source import SparkInput

_DATES = [
    ("^" + re.sub("[dMy]", "[0-9]", form.replace("MMM", "[a-z]{3}").replace(".", "[.]")) + "$", form)
    for form in ("yyyy-MM-dd", "yyyyMMdd", "dd/MM/yyyy", "MM/dd/yyyy", "dd.MM.yyyy", "dd-MMM-yy", "dd-MMM-yyyy")
]


def check_spark_repeats(load: Load, spark: Any, spark_inputs: list[tuple[SparkInput, Header]]) -> None:
    from pyspark.sql import functions

    if len(spark_inputs) < 2 and all(spark_input.is_one_table for spark_input, _ in spark_inputs):
        return
    load.announce("Comparing the inputs in Spark")
    own = [column.name for column in RISK_TABLE.columns if not column.is_label_too]
    tables: dict[int, Compared] = {}
    frames = []
    for spark_input, header in spark_inputs:
        labels = {fold(header.titles[at]): at for at in header.further}
        file = functions.lit(spark_input.name) if spark_input.is_one_table else functions.input_file_name()
        frame = spark_input.by_position.withColumn("file", file).where(f"c{header.positions['measure']} is not null")
        numbers = []
        for name, count in sorted(frame.groupBy("file").count().collect()):
            numbers.append((name, len(tables)))
            tables[len(tables)] = Compared(name, None, count, frozenset(labels))
        numbered = functions.broadcast(spark.createDataFrame(numbers, "file string, table_id int"))
        frames.append((frame.join(numbered, "file"), header.positions, labels))

    def overlaps(holders: list[int], shared: list[str], decimals: int) -> list[tuple[int, int, int]]:
        rows = None
        for frame, positions, labels in frames:
            if labels.keys() >= set(shared):
                texts = [_text(positions.get(name), {"amount": decimals, "tenor": 6}.get(name)) for name in own]
                is_blank = f"c{positions['amount']} is null" if "amount" in positions else "true"
                texts += [f"if({is_blank}, {_text(positions.get(name), decimals)}, '')" for name in MONEY_OPERANDS]
                texts += [_text(labels[name], None) for name in shared]
                chosen = frame.selectExpr("table_id", f"sha2(to_json(array({', '.join(texts)})), 256) as content")
                rows = chosen if rows is None else rows.union(chosen)
        return [
            tuple(row) for row in spark.sql(sql.query("queries/load/repeated_rows", rows="{rows}"), rows=rows).collect()
        ]

    report_repeats(load, tables, overlaps)


def _text(position: int | None, decimals: int | None) -> str:
    """A value in one spelling, whether it came typed or as text."""
    if position is None:
        return "''"
    text = f"regexp_replace(lower(trim(cast(c{position} as string))), '([.]0+| 00:00:00)$', '')"
    if decimals is not None:
        return f"coalesce(cast(round(try_cast(replace({text}, ',', '.') as double), {decimals}) as string), {text}, '')"
    # Day and month in either order, since nothing here settles 01/02/2027.
    readings = (
        f"case when {text} rlike '{shape}' then try_to_timestamp({text}, '{form}') end" for shape, form in _DATES
    )
    day = f"coalesce({', '.join(readings)})"
    return f"coalesce(concat(year({day}), to_json(array_sort(array(month({day}), day({day}))))), {text}, '')"
