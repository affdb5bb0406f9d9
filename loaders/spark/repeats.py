"""Find the tables that repeat each other among those that Spark reads, before netting hides their rows."""

from __future__ import annotations

from typing import Any

from frtb import sql
from frtb.loaders.checks.repeats import Compared, report_repeats
from frtb.loaders.context import Load
from frtb.loaders.layouts.columns import RISK_TABLE
from frtb.loaders.layouts.headers import Header
from frtb.loaders.values.words import fold

from .source import Lake


def check_lake_repeats(load: Load, spark: Any, lakes: list[tuple[Lake, Header]]) -> None:
    from pyspark.sql import functions

    if len(lakes) < 2 and all(lake.is_one_table for lake, _ in lakes):
        return
    load.announce("Comparing the inputs in Spark")
    own = [column.name for column in RISK_TABLE.columns if not column.is_label_too]
    tables: dict[int, Compared] = {}
    frames = []
    for lake, header in lakes:
        labels = {fold(header.titles[at]): at for at in header.further}
        frame = lake.frame.toDF(*(f"c{at}" for at in range(len(lake.frame.columns))))
        file = functions.lit(lake.name) if lake.is_one_table else functions.input_file_name()
        frame = frame.withColumn("file", file).where(f"c{header.positions['measure']} is not null")
        numbers = []
        for name, count in sorted(frame.groupBy("file").count().collect()):
            numbers.append((name, len(tables)))
            tables[len(tables)] = Compared(name, None, count, frozenset(labels))
        numbered = functions.broadcast(spark.createDataFrame(numbers, "file string, table_id int"))
        frames.append((frame.join(numbered, "file"), header.positions, labels))

    def overlaps(holders: list[int], shared: list[str]) -> list[tuple[int, int, int]]:
        rows = None
        for frame, positions, labels in frames:
            if labels.keys() >= set(shared):
                texts = [_text(positions.get(name), name in ("amount", "tenor")) for name in own]
                texts += [_text(labels[name], False) for name in shared]
                chosen = frame.selectExpr("table_id", f"sha2(to_json(array({', '.join(texts)})), 256) as content")
                rows = chosen if rows is None else rows.union(chosen)
        return [
            tuple(row) for row in spark.sql(sql.query("queries/load/repeated_rows", rows="{rows}"), rows=rows).collect()
        ]

    report_repeats(load, tables, overlaps)


def _text(position: int | None, is_number: bool) -> str:
    """A value in one spelling, whether it came typed or as text."""
    if position is None:
        return "''"
    text = f"regexp_replace(lower(trim(cast(c{position} as string))), '([.]0+| 00:00:00)$', '')"
    number = f"cast(round(try_cast(replace({text}, ',', '.') as double), 6) as string), " if is_number else ""
    return f"coalesce({number}{text}, '')"
