"""--map: a user's select that recasts a feed as a risk table."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from frtb.base.database import filled_text, first_line, identifier, insert_rows, literal, one_row
from frtb.base.findings import refusal
from frtb.loaders.formats.folders import printable
from frtb.loaders.formats.tables import Relation, Row, Table, as_one_part, column_letter
from frtb.loaders.layouts.headers import is_snapshot_column, titles
from frtb.loaders.layouts.maps import Feed, Lookup, create_source, source_query

from .context import Load
from .map_numbers import reading_numbers
from .staging import check_trailer, stage_rows

_DISTINCT_ROWS = "select count(*) from (select distinct * from mapped_rows)"
_DOUBLE_ADVICE = "does it join a table that has a key twice?"


def load_lookup(load: Load, lookup: Lookup) -> None:
    source_id = load.add_source(lookup.table, "lookup", None)
    stage_rows(load, lookup.table, lookup.row, {}, source_id)
    (count,) = one_row(
        load.db, f"create temp table {lookup.view}_rows as from read_rows where {_is_filled(lookup.row)}"
    )
    create_source(load.db, lookup.row, f"{lookup.view}_rows", lookup.view)
    load.db.execute("update input_source set rows_read = ? where source_id = ?", [count, source_id])


def _is_filled(header: Row) -> str:
    """trim is slow, so it sees only the rows that the first test leaves open."""
    trimmed = " or ".join(f"trim(c{at}) != ''" for at in range(len(header[1])))
    return f"case when c0 between '!' and '~' then true else {trimmed} end"


def _is_header(header: Row) -> str:
    named = list(enumerate(map(literal, titles(header))))
    trimmed = " and ".join(f"coalesce(trim(c{at}, ' ' || chr(65279)), '') = {title}" for at, title in named)
    return f"case when contains(coalesce(c0, ''), {named[0][1]}) then {trimmed} else false end"


def map_in_one_pass(table: Table, feed: Feed) -> Table:
    """The mapped rows straight from the file. A blank row, a header or a use of source_row stops the pass."""
    table = as_one_part(table)

    def relation() -> Relation | None:
        if (own := table.relation(feed.row)) is None:
            return None
        number = "source_row" if own.has_source_row else "error('not numbered')::bigint as source_row"
        texts = ", ".join(f"{filled_text(f'c{at}')} as c{at}" for at in range(len(own.types)))
        is_data = f"case when {_is_filled(feed.row)} and not {_is_header(feed.row)} then true else error('no data') end"
        source = source_query(feed.row, f"(select {number}, {texts} {own.query}) where {is_data}")
        columns = _result_columns(feed, own.has_source_row)
        query = f"from (with source as ({source}) select {columns} from ({feed.mapping.query}\n))"
        return replace(own, query=query, types=feed.types)

    return _mapped_table(table, feed, relation)


def record_feeds(load: Load, first: int, tables: Sequence[Table], feed: Feed) -> None:
    """Where each file is, for a trace. They are the sources from `first` on."""
    rows = [
        (source_id, printable(table.origin.paths[0].absolute()), feed.row[0], load.reading.encoding)
        for source_id, table in enumerate(tables, first)
        if table.origin and len(table.parts) == 1
    ]
    insert_rows(load.db, "input_feed", rows)


def apply_map(load: Load, table: Table, feed: Feed) -> Table:
    """The mapped rows as a table of their own."""
    import duckdb

    db, mapping = load.db, feed.mapping
    table = as_one_part(table)
    typed, filled = stage_rows(load, table, feed.row, {}, 0).typed, _is_filled(feed.row)
    if table.trailer:
        check_trailer(load, table, *one_row(db, f"select count(*) from read_rows where {filled}"))
    is_header = _is_header(feed.row)
    for (number,) in db.execute(f"select source_row from read_rows where {is_header}").fetchall():
        load.report("note", "header-row", "the header again; it is left out", table, number)
    create_source(db, feed.row, f"read_rows where ({filled}) and not ({is_header})")
    try:
        with reading_numbers(load, table, feed, typed):
            (count,) = one_row(db, f"create or replace temp table mapped_rows as {mapping.query}")
    except (duckdb.DataError, duckdb.ProgrammingError) as error:
        raise refusal(
            "bad-map", f"the map {mapping.file} failed: {first_line(error)}", table.file, table.sheet
        ) from None
    row_names = [name for name in feed.names if name.lower() == "source_row"]
    if row_names:
        dropped = db.execute(
            "select source_row from source anti join mapped_rows using (source_row) order by 1"
        ).fetchall()
        for (number,) in dropped:
            load.report(
                "warning", "left-out-by-map", f"the map {mapping.file} yields nothing for this row", table, number
            )
        _warn_of_doubles(load, table, mapping.file, count + len(dropped))
    else:
        (read,) = one_row(db, "select count(*) from source")
        if count > read and one_row(db, _DISTINCT_ROWS)[0] <= read and re.search(r"(?i)\bjoin\b", mapping.query):
            message = f"the map {mapping.file} gives identical rows, and all count; {_DOUBLE_ADVICE}"
            load.report("warning", "map-repeats-row", message, table)
        message = (
            f"the map turned {read:,} rows into {count:,} and does not pass source_row on, so row numbers in findings "
            "are those of its result"
        )
        load.report("warning" if count < read else "note", "map-without-source-row", message, table)
        for title in filter(is_snapshot_column, titles(feed.row)):
            (days,) = one_row(db, f"select count(distinct {identifier(title)}) from source")
            if days > 1 and title.lower() not in mapping.query.lower() and not any(map(is_snapshot_column, feed.names)):
                message = f"the column has {days:,} values, and all count; let the map pass source_row or the date on"
                load.report("warning", "several-dates", message, table, column=title)
    rows = f"from (select {_result_columns(feed, bool(row_names))} from mapped_rows)"
    return _mapped_table(table, feed, lambda: Relation(rows, feed.types, has_source_row=bool(row_names)))


def _kept(feed: Feed) -> list[str]:
    return [name for name in feed.names if name.lower() != "source_row"]


def _result_columns(feed: Feed, is_numbered: bool) -> str:
    columns = ", ".join(f"{identifier(name)} as c{at}" for at, name in enumerate(_kept(feed)))
    return columns + ", try_cast(source_row as bigint) as source_row" * is_numbered


def _mapped_table(table: Table, feed: Feed, relation: Callable[[], Relation | None]) -> Table:
    """A column keeps its letter if it keeps its name, and the rows their numbers."""
    kept = _kept(feed)
    letters = {title.lower(): column_letter(at) for at, title in enumerate(titles(feed.row))}
    placed = {at: letters.get(name.lower()) if len(kept) < len(feed.names) else None for at, name in enumerate(kept)}
    return replace(
        table, head=[feed.header.row], relation=lambda _: relation(), is_text=False, letters=placed, trailer=None
    )


def _warn_of_doubles(load: Load, table: Table, map_file: str, accounted: int) -> None:
    """Only a map that gives more rows than it reads can give one twice."""
    if accounted > one_row(load.db, "select count(*) from source")[0]:
        doubles = (
            "select distinct source_row from (select *, count(*) from mapped_rows group by all having count(*) > 1)"
        )
        for (number,) in load.db.execute(f"{doubles} order by 1 limit 1000").fetchall():
            message = f"the map {map_file} gives identical rows for this one, and all count; {_DOUBLE_ADVICE}"
            load.report("warning", "map-repeats-row", message, table, number)
