"""The stage that --map adds: a user's select recasts a feed, one table at a time."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

import duckdb

from frtb import sql
from frtb.base.database import first_line, identifier, one_row
from frtb.base.findings import CellError, InputError
from frtb.base.spelling import tidy
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import column_letter
from frtb.loaders.layouts.headers import is_snapshot_column, titles
from frtb.loaders.layouts.maps import Feed, create_source
from frtb.loaders.values.kinds import AMOUNT, read_values
from frtb.loaders.values.numbers import POINT, settle_style

from .cells import as_texts, number_positions, show_table, without_number_columns
from .typed import conventions_of, texts_to_parse


def as_mapped(rows: Rows, feed: Feed) -> Rows:
    """What is known of the map's result before it runs. A column keeps its letter if it keeps its name."""
    letters = {title.lower(): column_letter(at) for at, title in enumerate(titles(feed.row)) if feed.is_numbered}
    placed = {at: letters.get(name.lower()) for at, name in enumerate(feed.kept)}
    tables = {number: replace(table, letters=placed, trailer=None) for number, table in rows.tables.items()}
    return Rows(tables, feed.header, "mapped_row", number_positions(feed.types))


def apply_map(load: Load, source: Rows, feed: Feed) -> Rows:
    db, mapped = load.db, as_mapped(source, feed)
    source = replace(source, stored=without_number_columns(load, source, range(len(feed.row[1]))))
    columns = "".join(f", c{at} varchar" for at in range(len(feed.kept)))
    db.execute(f"create or replace temp table mapped_row_table (source_id integer, source_row bigint{columns})")
    places = f"select source_id, min(place), max(place), count(*) from {source.view} group by 1"
    spans = {source_id: span for source_id, *span in db.execute(places).fetchall()}
    with _reading_numbers(load, source, feed) as turn_to:
        for source_id, table in source.tables.items():
            first, last, read = spans.get(source_id, (0, -1, 0))
            create_source(db, feed.row, f"{source.view} where place between {first} and {last}")
            turn_to(source_id)
            result = f"select {source_id}, source_row, {as_texts(feed.types)} from {feed.result()}"
            try:
                (count,) = one_row(db, f"insert into mapped_row_table {result}")
            except (duckdb.DataError, duckdb.ProgrammingError) as error:
                message = f"the map {feed.mapping.file} failed: {first_line(error)}"
                raise table.refusal("bad-map", message) from None
            if not feed.is_numbered:
                _check_unnumbered(load, source, feed, source_id, read, count)
    show_table(load, mapped.view)
    if feed.is_numbered and not feed.is_row_for_row:
        load.report_query(sql.query("queries/load/map_findings", source=source.view), [feed.mapping.file])
    return replace(mapped, stored=source.stored)


def _check_unnumbered(load: Load, source: Rows, feed: Feed, source_id: int, read: int, count: int) -> None:
    """Check a map that does not pass source_row on. Only the counts can show that it dropped or doubled rows."""
    table, query = source.tables[source_id], feed.mapping.query.lower()
    distinct = f"select distinct columns('^c[0-9]+$') from mapped_row_table where source_id = {source_id}"
    if (
        count > read
        and re.search(r"\bjoin\b", query)
        and one_row(load.db, f"select count(*) from ({distinct})")[0] <= read
    ):
        message = f"the map {feed.mapping.file} gives identical rows, and all count"
        load.report("warning", "map-repeats-row", f"{message}; does it join a table that has a key twice?", table)
    message = (
        f"the map turned {read:,} rows into {count:,} and does not pass source_row on, so row numbers in findings "
        "are those of its result"
    )
    load.report("warning" if count < read else "note", "map-without-source-row", message, table)
    for title in filter(is_snapshot_column, source.header.titles):
        (days,) = one_row(load.db, f"select count(distinct {identifier(title)}) from source")
        if days > 1 and title.lower() not in query and not any(map(is_snapshot_column, feed.names)):
            message = f"the column has {days:,} values, and all count; let the map pass source_row or the date on"
            load.report("warning", "several-dates", message, table, column=title)


@contextmanager
def _reading_numbers(load: Load, source: Rows, feed: Feed) -> Iterator[Callable[[int], None]]:
    """Define as_number. The function that is yielded says whose rows come next, since each table has its own decimal
    mark. A text that is no number is refused afterwards, with its cells."""
    arguments = " ".join(re.findall(r"as_number\s*\(([^)]*)", feed.mapping.query.lower()))
    if not arguments:
        yield lambda _: None
        return
    every = dict(enumerate(source.header.titles))
    # The columns that the map names decide between 4.200 and 4,200. After an unpivot, the whole table does.
    named = [at for at in every if every[at] and re.search(rf"(?<!\w){re.escape(every[at].lower())}(?!\w)", arguments)]
    named = named or list(every)
    found = texts_to_parse(load, source, [(at, AMOUNT) for at in named if at not in source.numbers])
    faults: dict[int, dict[str, CellError]] = {}
    current, conventions = 0, load.conventions(source.table)

    def turn_to(source_id: int) -> None:
        nonlocal current, conventions
        texts = {text for lists in found.get(source_id, ()) for texts in lists for text in texts} - source.stored
        current, own = source_id, conventions_of(load, source, source_id)
        shown = POINT if source.numbers.issuperset(named) else settle_style(map(tidy, texts))
        conventions = replace(own, decimal=shown or own.decimal)
        parse.cache_clear()

    @cache
    def parse(text: str) -> float | None:
        if isinstance(value := read_values([text], AMOUNT, conventions)[text], CellError):
            faults.setdefault(current, {})[text] = value
        return value if isinstance(value, float) else None

    load.db.create_function("parsed_number", parse, ["varchar"], "double", null_handling="special")  # type: ignore[call-overload]
    plain, value = AMOUNT.is_plain("text::varchar"), AMOUNT.plain_value.format("text::varchar")
    load.db.execute(f"""
        create or replace temp macro as_number(text) as case
            when text is null then null when {plain} then {value}::double else parsed_number(text::varchar)
        end
    """)
    try:
        yield turn_to
    finally:
        load.db.remove_function("parsed_number")
    for source_id, errors in faults.items():
        table, said = source.tables[source_id], len(load.findings)
        for at in named:
            query = f"select source_row, c{at} from {source.view} where source_id = ? and c{at} in (select unnest(?))"
            for number, text in load.db.execute(f"{query} order by 1 limit 1000", [source_id, list(errors)]).fetchall():
                load.report("error", errors[text].code, str(errors[text]), table, number, at, every[at])
        if len(load.findings) == said:
            first = next(iter(errors.values()))
            load.report("error", first.code, f"as_number: {first}", table)
    if faults:
        raise InputError([])
