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
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.columnar import query_table
from frtb.loaders.formats.tables import Part, Table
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
from .repeats import check_lake_repeats
from .source import (
    Lake,
    as_spark_text,
    open_lake,
    reading_as_duckdb_does,
    same_form,
    session,
    spark_failures,
    spark_identifier,
)

_EXTRAS = ("lake_rows", "lake_file", "lake_text", "lake_filter")
_BYTES_A_NETTED_ROW = 1_000
"""In Arrow, then as text in DuckDB, with the filter that finds its rows."""
_MOST_SNAPSHOTS = 31
"""A column with more dates among the first rows is taken to date the trades."""
_EXACT_TYPES = ("double", "decimal", "bigint", "int", "smallint", "tinyint")


def load_lakes(load: Load, inputs: Sequence[Any]) -> list[tuple[Table, Header]]:
    """Returns the lakes' own headers, from which --by was chosen."""
    if load.reading.maps:
        raise refusal("bad-map", "--map does not run on Spark; recast the feed there and give the DataFrame")
    loaded, lakes = [], []
    with spark_failures("Spark"):
        spark = next((given.sparkSession for given in inputs if hasattr(given, "sparkSession")), None) or session()
    with reading_as_duckdb_does(spark):
        for name, given in same_form(inputs):
            with gathering(load.findings), spark_failures(name):
                lakes.append(_with_header(load, open_lake(load, spark, given, name)))
        with spark_failures("Spark"):
            needs_trades = any(lacks_deltas(lake, header) for lake, header in lakes)
        for lake, header in lakes:
            load.announce(f"Netting {lake.name} in Spark")
            with gathering(load.findings):
                loaded.append(_load_lake(load, lake, header, needs_trades))
        with spark_failures("Spark"):
            check_lake_repeats(load, spark, lakes)
    return loaded


def _as_table(lake: Lake) -> Table:
    return Table((Part(lake.name, str),), [lake.header], lambda: iter(()), letters={}, trailer=lake.trailer)


def _with_header(load: Load, lake: Lake) -> tuple[Lake, Header]:
    whole = _as_table(lake)
    header = find_header(whole.head, (RISK_TABLE,))
    if header is None:
        raise refusal("missing-column", "Spark takes a risk table: risk_class, measure, bucket and amount", lake.name)
    if faults := header_faults(whole, header):
        raise InputError(faults)
    rows = Rows({0: whole}, header)
    if tenor_columns(header) and (cells := unpivoted(load, lake, rows)) is not lake:
        check_trailer(load, whole, lake.frame.count() if lake.trailer else 0)
        return _with_header(load, cells)
    warn_of_near_names(load, rows)
    return lake, header


def _load_lake(load: Load, lake: Lake, header: Header, needs_trades: bool) -> tuple[Table, Header]:
    name, whole = lake.name, _as_table(lake)
    with spark_failures(name):
        kept = [at for column, at in header.positions.items() if column not in ("amount", "maturity", *OPERANDS)]
        kept += _telling_labels(load, lake, header)
        # Matching deltas needs the trade, and its check needs every other label.
        kept += [at for at in header.further if needs_trades and at not in header.positions.values()]
        selecting = [name for (name,) in load.db.execute("select distinct column_name from input_condition").fetchall()]
        splits = [load.position_of(column, whole, header) for column in (*load.by, *load.separate, *selecting)]
        if header.positions.get("amount", -1) in splits:
            raise refusal("unknown-by-column", "a run cannot be split by the amount, which Spark nets", name)
        keys = list(dict.fromkeys([*kept, *(at for at in splits if at is not None)]))
        is_comma = load.reading.decimal == COMMA or not (lake.point_by_default or load.reading.decimal)
        operands = {at: text for at, text in operand_values(load, header).items() if at not in keys}
        netted, totals = _collect(load, _net(lake, header, keys, operands, is_comma), name)
        version = lake.frame.sparkSession.version
    check_trailer(load, whole, totals[0])
    load.db.register("arrow_rows", netted)
    _load_netted(load, lake, header, keys, list(operands), is_comma, (name, *totals, version))
    load.db.unregister("arrow_rows")
    return whole, header


def _telling_labels(load: Load, lake: Lake, header: Header) -> list[int]:
    """The labels that the checks after loading need, and that therefore survive netting."""
    sample, kept = lake.frame.head(limits.SAMPLE) if header.further else [], []
    for at in header.further:
        title, texts = header.titles[at], {str(row[at]) for row in sample if row[at] is not None}
        is_date = is_snapshot_column(title) or (may_date_snapshot(title) and len(texts) <= _MOST_SNAPSHOTS)
        has_total = any(re.fullmatch(TOTAL_LABEL, text) for text in texts)
        if is_date or has_total or is_telling(load, title, texts, header.positions):
            kept.append(at)
    return kept


def _net(lake: Lake, header: Header, keys: list[int], operands: dict[int, str], is_comma: bool) -> Any:
    """Columns go by position, so that no header's text reaches Spark's SQL."""
    from pyspark.sql import functions

    types = [kind for _, kind in lake.frame.dtypes]
    at, maturity_at = header.positions.get("amount"), header.positions.get("maturity")
    amount_text = "cast(null as string)" if at is None else f"cast(c{at} as string)"
    if at is None:
        amount = "cast(null as double)"
    elif types[at].startswith(_EXACT_TYPES):
        amount = f"cast(c{at} as double)"
    else:
        plain = "^[-+]?[0-9]+(,[0-9]+)?$" if is_comma else "^[-+]?[0-9]+([.][0-9]+)?([eE][-+]?[0-9]+)?$"
        is_plain = f"cast(c{at} as string) rlike '{plain}'"
        if is_comma:
            is_plain += f" and not cast(c{at} as string) rlike '^[-+]?[1-9][0-9]?[0-9]?,[0-9][0-9][0-9]$'"
        amount = f"case when {is_plain} then cast(replace(cast(c{at} as string), ',', '.') as double) end"

    def text(position: int) -> str:
        return f"{as_spark_text(f'c{position}', types[position])} as c{position}"

    is_filled = " or ".join(f"c{position} is not null" for position in range(len(types)))
    rows = lake.frame.toDF(*(f"c{position}" for position in range(len(types)))).selectExpr(
        *map(text, dict.fromkeys([*keys, *([] if maturity_at is None else [maturity_at])])),
        *(f"{operand} as c{position}" for position, operand in operands.items()),
        f"case when {bool(operands)} and {needs_operands(header)} then monotonically_increasing_id() end as row_key",
        f"{amount_text} as amount_text",
        f"{amount} as amount",
        f"{'input_file_name()' if lake.has_files else 'cast(null as string)'} as lake_file",
        f"{f'c{len(types) - 1} is not null' if lake.is_text else 'false'} as is_ragged",
        f"{is_filled} as is_filled",
    )
    query = sql.query(
        "spark/net_rows",
        keys=[*(f"c{position}" for position in (*keys, *operands)), "row_key"],
        measure=f"c{header.positions['measure']}",
        maturity=maturity_at is not None and f"c{maturity_at}",
        most=limits.AMOUNT,
        rows="{rows}",
    )
    spark = lake.frame.sparkSession
    files = functions.split(functions.lit("\n".join(lake.frame.inputFiles() if lake.has_files else ())), "\n")
    named = spark.range(1).select(functions.explode(files).alias("lake_file"))
    named = named.where("lake_file != ''").selectExpr("lake_file", "xxhash64(lake_file) as file_hash")
    return spark.sql(query, rows=rows.where("is_filled")).join(functions.broadcast(named), "file_hash", "left")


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
    lake: Lake,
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
    _refuse_misread_text(load, list(columns))
    amount_at = header.positions.get("amount")
    # A sum shows a decimal mark only if its rows had one, so that it settles 1,234 exactly as they would have.
    amount = "case when has_fractions then amount::varchar else amount::hugeint::varchar end"
    db.execute(
        f"""
        create or replace temp table netted_rows as
        select {", ".join([*columns, *(f"c{at}" for at in operands)])},
            coalesce(lake_text, replace({amount}, '.', $mark)) as amount_text,
            lake_rows, lake_file, case when lake_text is not null then '"' || lake_text || '"' end as lake_text,
            {_filter(list(columns))} as lake_filter, amount
        from arrow_rows order by all
        """,
        {
            "mark": "," if is_comma else ".",
            "names": _spark_names(lake, list(columns.values()))
            + (["null"] if amount_at is None else _spark_names(lake, [amount_at])),
        },
    )
    count, digest = table_digests(db, ["netted_rows"], "temp.main")["netted_rows"]
    headers = [
        *(titles[at] for at in (*columns.values(), *operands)),
        "amount" if amount_at is None else titles[amount_at],
        *_EXTRAS,
    ]
    part = Part(f"{lake.name} (netted)", lambda: digest, count)
    table = query_table(db, "(select * exclude (amount) from netted_rows)", (part,), headers)
    table = replace(table, point_by_default=not is_comma, grid=lake.grid, netted_rows_at=headers.index(_EXTRAS[0]))
    netted_header = find_header(table.head, (RISK_TABLE,))
    assert netted_header is not None
    (first,) = one_row(db, "select count(*) from input_risk_record")
    source_id = store_risk_table(load, [table], netted_header).first_id
    insert_rows(db, "input_lake", [(source_id, *control[:-1], 0, 0, control[-1])])
    db.execute(sql.query("queries/load/lake_totals", first=first, source_id=source_id))


def _refuse_misread_text(load: Load, columns: list[str]) -> None:
    """Spark puts U+FFFD for bytes that it cannot decode, which could make one issuer of two."""
    undecoded = f"contains(concat({', '.join(columns)}), chr(65533))"
    found = load.db.execute(f"""
        select is_ragged, lake_file, sum(lake_rows) from arrow_rows
        where is_ragged or {undecoded} group by all order by all
    """).fetchall()
    faults = [
        Finding("error", "ragged-row", f"{count:,} rows have more or fewer cells than the header", file)
        if is_ragged
        else Finding("error", "bad-encoding", f"{count:,} rows are not UTF-8; give --encoding", file)
        for is_ragged, file, count in found
    ]
    if faults:
        raise InputError(faults)


def _spark_names(lake: Lake, positions: list[int]) -> list[str]:
    types = [kind for _, kind in lake.frame.dtypes]
    names = [spark_identifier(lake.header[1][at]) for at in positions]
    return [as_spark_text(name, types[at]) for name, at in zip(names, positions, strict=True)]


def _filter(columns: list[str]) -> str:
    """DuckDB's SQL for the Spark condition that finds a netted row's source rows. $names ends with the amount's."""

    def equals(at: int, column: str) -> str:
        return rf"""$names[{at}] || ' = ''' || replace(replace({column}, '\', '\\'), '''', '\''') || ''''"""

    terms = []
    for at, column in enumerate(columns, 1):
        term = f"coalesce({equals(at, column)}, $names[{at}] || ' is null')"
        terms.append(f"case when keeps_maturity then {term} end" if column == "maturity" else term)
    amount = "$names[-1]"
    terms.append(
        f"case is_negative when true then {amount} || ' like ''-%''' when false then {amount} || ' not like ''-%''' end"
    )
    terms.append(f"case lake_text when '' then {amount} || ' is null' else {equals(-1, 'lake_text')} end")
    return f"concat_ws(' and ', {', '.join(terms)})"
