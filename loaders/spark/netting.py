"""Net a risk table in Spark, and load the netted rows as any other risk table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from frtb import sql
from frtb.base import limits
from frtb.base.database import insert_rows, one_row
from frtb.base.digests import table_digests
from frtb.base.findings import Finding, InputError, refusal
from frtb.loaders.checks.unread import is_telling
from frtb.loaders.context import Load, Rows, Source
from frtb.loaders.formats.columnar import query_table
from frtb.loaders.formats.tables import Cell, Part, Table
from frtb.loaders.layouts.headers import (
    Header,
    find_header,
    is_snapshot_column,
    may_date_snapshot,
    tenor_columns,
)
from frtb.loaders.layouts.risk import OPERANDS, RISK_TABLE
from frtb.loaders.layouts.survey import gathering, header_faults
from frtb.loaders.pipeline.verdicts import check_trailer
from frtb.loaders.tables.risk import store_risk_table, warn_of_near_names
from frtb.loaders.values.numbers import COMMA
from frtb.loaders.values.words import TOTAL_LABEL

from .feeds import lacks_deltas, needs_operands, operand_values, unpivoted
from .repeats import check_spark_repeats
from .source import (
    SparkInput,
    as_spark_text,
    open_spark_input,
    reading_as_duckdb_does,
    same_form,
    session,
    spark_failures,
    spark_identifier,
)

_EXTRAS = ("lake_rows", "lake_file", "lake_text", "lake_filter")
_BYTES_A_NETTED_ROW = 1_000
"""The memory that a netted row needs: in Arrow, then as text in DuckDB, with the filter that finds its rows."""
_MOST_SNAPSHOTS = 31
"""A column with more dates among the first rows is taken to date the trades."""
_EXACT_TYPES = ("double", "decimal", "bigint", "int", "smallint", "tinyint")


def load_spark_inputs(load: Load, inputs: Sequence[Any]) -> list[tuple[Table, Header]]:
    """Net each input and load its netted rows. Returns their headers as they were before netting."""
    if load.reading.maps:
        raise refusal("bad-map", "--map does not run on Spark; recast the feed there and give the DataFrame")
    loaded, spark_inputs, as_given = [], [], []
    with spark_failures("Spark"):
        spark = next((given.sparkSession for given in inputs if hasattr(given, "sparkSession")), None) or session()
    with reading_as_duckdb_does(spark):
        for name, given in same_form(inputs):
            with gathering(load.findings), spark_failures(name):
                opened = open_spark_input(load, spark, given, name)
                spark_inputs.append(_with_header(load, opened))
                as_given.append(_as_given(opened))
        with spark_failures("Spark"):
            needs_trades = any(lacks_deltas(spark_input, header) for spark_input, header in spark_inputs)
        for (spark_input, header), (table, own_header) in zip(spark_inputs, as_given, strict=True):
            load.announce(f"Netting {spark_input.name} in Spark")
            with gathering(load.findings):
                loaded.append(_net_and_load(load, spark_input, header, needs_trades))
                # audit_column tells of the input's own columns, and not of those that netting kept.
                load.read_sources[-1] = Source({min(load.read_sources[-1].tables): table}, own_header)
        with spark_failures("Spark"):
            check_spark_repeats(load, spark, spark_inputs)
    return loaded


def _as_table(spark_input: SparkInput) -> Table:
    return Table(
        (Part(spark_input.name, str),), [spark_input.header], lambda: iter(()), letters={}, trailer=spark_input.trailer
    )


def _as_given(spark_input: SparkInput) -> tuple[Table, Header]:
    """The input's header and first rows, before any ladder is unpivoted."""
    first = [[None if value is None else str(value) for value in row] for row in spark_input.frame.head(20)]
    table = replace(_as_table(spark_input), head=[spark_input.header, *enumerate(map(list[Cell], first), 1)])
    header = find_header(table.head[:1], (RISK_TABLE,))
    assert header is not None
    return table, header


def _with_header(load: Load, spark_input: SparkInput) -> tuple[SparkInput, Header]:
    whole = _as_table(spark_input)
    header = find_header(whole.head, (RISK_TABLE,))
    if header is None:
        raise refusal(
            "missing-column", "Spark takes a risk table: risk_class, measure, bucket and amount", spark_input.name
        )
    if faults := header_faults(whole, header):
        raise InputError(faults)
    rows = Rows({0: whole}, header)
    if tenor_columns(header) and (cells := unpivoted(load, spark_input, rows)) is not spark_input:
        check_trailer(load, whole, spark_input.frame.count() if spark_input.trailer else 0)
        return _with_header(load, cells)
    warn_of_near_names(load, rows)
    return spark_input, header


def _net_and_load(load: Load, spark_input: SparkInput, header: Header, needs_trades: bool) -> tuple[Table, Header]:
    name, whole = spark_input.name, _as_table(spark_input)
    with spark_failures(name):
        kept = [at for column, at in header.positions.items() if column not in ("amount", "maturity", *OPERANDS)]
        kept += _telling_labels(load, spark_input, header)
        # Matching deltas needs the trade, and its check needs every other label.
        kept += [at for at in header.further if needs_trades and at not in header.positions.values()]
        selecting = [name for (name,) in load.db.execute("select distinct column_name from input_condition").fetchall()]
        splits = [load.position_of(column, whole, header) for column in (*load.by, *load.separate, *selecting)]
        if header.positions.get("amount", -1) in splits:
            raise refusal("unknown-by-column", "a run cannot be split by the amount, which Spark nets", name)
        keys = list(dict.fromkeys([*kept, *(at for at in splits if at is not None)]))
        is_comma = load.reading.decimal == COMMA or not (spark_input.point_by_default or load.reading.decimal)
        operands = {at: text for at, text in operand_values(load, header).items() if at not in keys}
        netted, totals = _collect(load, _net(spark_input, header, keys, operands, is_comma), name)
        version = spark_input.frame.sparkSession.version
    check_trailer(load, whole, totals[0])
    load.db.register("arrow_rows", netted)
    _load_netted(load, spark_input, header, keys, list(operands), is_comma, (name, *totals, version))
    load.db.unregister("arrow_rows")
    return whole, header


def _telling_labels(load: Load, spark_input: SparkInput, header: Header) -> list[int]:
    """The labels that the checks after loading need, and that therefore survive netting."""
    sample, kept = spark_input.frame.head(limits.SAMPLE) if header.further else [], []
    for at in header.further:
        title, texts = header.titles[at], {str(row[at]) for row in sample if row[at] is not None}
        is_date = is_snapshot_column(title) or (may_date_snapshot(title) and len(texts) <= _MOST_SNAPSHOTS)
        has_total = any(re.fullmatch(TOTAL_LABEL, text) for text in texts)
        if is_date or has_total or is_telling(load, title, texts, header.positions):
            kept.append(at)
    return kept


def _net(spark_input: SparkInput, header: Header, keys: list[int], operands: dict[int, str], is_comma: bool) -> Any:
    from pyspark.sql import functions

    types, at, maturity_at = spark_input.types, header.positions.get("amount"), header.positions.get("maturity")
    query = sql.query(
        "spark/net_rows",
        texts={at: as_spark_text(f"c{at}", types[at]) for at in (*keys, maturity_at) if at is not None},
        keys=keys,
        operands=operands,
        needs_operands=needs_operands(header),
        measure=header.positions["measure"],
        maturity=maturity_at,
        amount=at,
        is_exact=at is not None and types[at].startswith(_EXACT_TYPES),
        is_comma=is_comma,
        spark_input=spark_input,
        most=limits.AMOUNT,
        rows="{rows}",
    )
    spark = spark_input.frame.sparkSession
    files = functions.split(
        functions.lit("\n".join(spark_input.frame.inputFiles() if spark_input.has_files else ())), "\n"
    )
    named = spark.range(1).select(functions.explode(files).alias("lake_file"))
    named = named.where("lake_file != ''").selectExpr("lake_file", "xxhash64(lake_file) as file_hash")
    return spark.sql(query, rows=spark_input.by_position).join(functions.broadcast(named), "file_hash", "left")


def _collect(load: Load, netted: Any, name: str) -> tuple[Any, tuple[Any, ...]]:
    """The netted rows through Arrow, and Spark's own totals of them."""
    netted.persist()
    try:
        totals = netted.selectExpr("sum(lake_rows)", "count(*)", "sum(amount)", "sum(absolute_amount)").first()
        (limit,) = one_row(load.db, "select current_setting('memory_limit')")
        size, unit = limit.split()
        room = float(size) * 1024 ** ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB"].index(unit)
        if (needed := totals[1] * _BYTES_A_NETTED_ROW) > room:
            message = (
                f"{totals[1]:,} rows remain after netting, which need about {needed / 1e9:,.1f} GB "
                f"where the limit is {limit}; choose a coarser --by, or give more --memory"
            )
            raise refusal("too-large", message, name)
        return netted.toArrow(), tuple(total or 0 for total in totals)
    finally:
        netted.unpersist()


def _load_netted(
    load: Load,
    spark_input: SparkInput,
    header: Header,
    keys: list[int],
    operands: list[int],
    is_comma: bool,
    control: tuple[Any, ...],
) -> None:
    db, titles = load.db, header.titles
    columns = {f"c{at}": at for at in keys}
    if (maturity_at := header.positions.get("maturity")) not in (None, *keys):
        columns["maturity"] = maturity_at or 0
    if faults := db.execute(sql.query("queries/load/misread_by_spark", keys=list(columns))).fetchall():
        raise InputError([Finding("error", *fault) for fault in faults])
    amount_at = header.positions.get("amount")
    names = [_spark_name(spark_input, at) for at in (*columns.values(), amount_at)]
    query = sql.query("queries/load/netted_rows", keys=list(columns), operands=operands)
    db.execute(query, {"mark": "," if is_comma else ".", "names": names})
    count, digest = table_digests(db, ["netted_rows"], "temp.main")["netted_rows"]
    headers = [
        *(titles[at] for at in (*columns.values(), *operands)),
        "amount" if amount_at is None else titles[amount_at],
        *_EXTRAS,
    ]
    part = Part(f"{spark_input.name} (netted)", lambda: digest, count)
    table = query_table(db, "(select * exclude (amount) from netted_rows)", (part,), headers)
    table = replace(
        table, point_by_default=not is_comma, grid=spark_input.grid, netted_rows_at=headers.index(_EXTRAS[0])
    )
    netted_header = find_header(table.head, (RISK_TABLE,))
    assert netted_header is not None
    (first,) = one_row(db, "select count(*) from input_risk_record")
    source_id = store_risk_table(load, [table], netted_header).first_id
    insert_rows(db, "input_lake", [(source_id, *control[:-1], 0, 0, control[-1])])
    db.execute(sql.query("queries/load/lake_totals", first=first, source_id=source_id))


def _spark_name(spark_input: SparkInput, at: int | None) -> str:
    return "null" if at is None else as_spark_text(spark_identifier(spark_input.header[1][at]), spark_input.types[at])
