"""The only shortcuts: many files go through the stages together, and clean rows skip them.

Rows are clean if each is data, and has a plain amount and a plain date. One pass of DuckDB then takes them from the
file to their table. It gives what the stages would, and where that is in doubt it stores nothing.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import duckdb

from frtb import sql
from frtb.base import limits
from frtb.base.database import as_text, file_literal, one_row, temp_table
from frtb.base.findings import InputError
from frtb.base.identity import id_expressions
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Relation, cell_text, one_relation
from frtb.loaders.layouts.headers import tenor_columns, titles
from frtb.loaders.layouts.maps import Feed, Usable, source_query
from frtb.loaders.schema import ROW_TABLES
from frtb.loaders.values.dates import DAY_FIRST, EARLIEST, MONTH_FIRST, has_order, settle_order
from frtb.loaders.values.kinds import MATURITY, read_values
from frtb.loaders.values.numbers import COMMA, POINT, settle_style
from frtb.loaders.values.words import TOTAL_LABEL

from .cells import as_texts, number_positions, show_table
from .keys import are_ids_distinct, are_keys_in_doubt, carried_columns, key_positions, list_key_texts
from .mapping import as_mapped
from .typed import place_columns
from .verdicts import check_trailer, judge_rows

FEW_FILES = 8
"""Fewer are read one by one, in the order given."""
_PLAIN = {
    POINT: r"[-+]?[0-9.]+([eE][-+]?[0-9]+)?",
    COMMA: r"-?([0-9]+(,[0-9]+)?([eE][-+]?[0-9]{1,3})?|[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?)",
}
_KEY_TEXTS = ("t.key_texts", "' ' || t.key_texts")
"""What a key's id is hashed from.

hash() often misses a change to every eighth byte, so it also sees the text moved along by one.
"""
_DAY_AND_MONTH = {DAY_FIRST: "%d_%m_", MONTH_FIRST: "%m_%d_"}
_OTHER_DATES = ("%Y%m%d", "%Y/%m/%d", "%d-%b-%y", "%d-%b-%Y", "%d %b %Y")


def in_batches(load: Load, usable: Sequence[Usable]) -> list[list[Usable]]:
    """Group the tables that one scan can read. To know which those are, each text file is read through."""
    batches: dict[object, list[Usable]] = {}
    for at, each in enumerate(usable):
        load.announce(f"Checking file {at + 1:,} of {len(usable):,}")
        form = _form(each)
        batches.setdefault(form if form and len(usable) >= FEW_FILES else at, []).append(each)
    return list(batches.values())


def _form(usable: Usable) -> tuple[object, ...] | None:
    """All that tables must share to be read in one scan, or None for a table that must be read by itself."""
    table, header, feed = usable
    row = feed.row if feed else header.row
    try:
        relation = table.relation(row) if header.layout.table in ROW_TABLES else None
    except InputError:
        return None
    if relation is None or relation.path is None or not relation.expected_rows:
        return None
    scan = relation.query.replace(file_literal(relation.path), "")
    style = None if feed else _style(Rows({0: table}, header))
    data_set = table.origin and table.origin.is_partitioned and table.origin.root
    return scan, relation.types, style, data_set, table.point_by_default, feed and feed.mapping, row[0], *row[1]


def _first_amounts(rows: Rows) -> list[str]:
    at, top = rows.header.positions.get("amount"), rows.header.row[0]
    return [cell_text(cells[at]) for row, cells in rows.table.head if at is not None and row > top and at < len(cells)]


def _style(rows: Rows) -> str | None:
    """The decimal mark of the amounts, as far as the first rows show it."""
    return settle_style(_first_amounts(rows))


def store_clean_rows(load: Load, source: Rows, feed: Feed | None) -> Rows | None:
    """Fill the layout's table and the temporary table raw_key, or else change nothing."""
    found = one_relation(list(source.tables.values()), feed.row if feed else source.header.row)
    is_ladder = tenor_columns(source.header) and "amount" not in source.header.positions
    if found is None or is_ladder:
        return None
    relation, counts = found
    rows = source
    if feed:
        if not feed.is_row_for_row or (load.reading.decimal == COMMA and number_positions(relation.types)):
            return None
        rows, relation = as_mapped(source, feed), _through_map(relation, feed)
    rows = replace(rows, numbers=number_positions(relation.types))
    amount = _plain_amount(load, rows, relation, is_mapped=bool(feed))
    if amount is None:
        return None

    scan = _Scan(rows, relation, amount, counts, may_end_in_total=not feed and not relation.has_source_row)
    order = load.reading.dates or DAY_FIRST
    placed, shown_order = _try_to_store(load, scan, order)
    if placed is None and shown_order in _DAY_AND_MONTH and shown_order != order:
        # The dates have shown that their day and month are the other way round.
        placed, _ = _try_to_store(load, scan, shown_order)
    if placed is not None:
        for table, count in zip(source.tables.values(), counts, strict=False):
            check_trailer(load, table, count)
    return placed


class _Scan(NamedTuple):
    rows: Rows
    relation: Relation
    amount: str
    """SQL for a row's amount."""
    counts: list[int]
    """The number of rows in each file."""
    may_end_in_total: bool


def _try_to_store(load: Load, scan: _Scan, order: str) -> tuple[Rows | None, str | None]:
    """Store the rows with their dates in this order of day and month, or else undo everything.

    Returns the rows if they were stored, and the order that their dates show.
    """
    rows, relation, kept = scan.rows, scan.relation, scan.counts
    is_stored, shown_order = False, None
    load.db.execute("begin")
    placed = place_columns(load, rows)
    try:
        if scan.may_end_in_total:
            kept = _without_last_totals(load, rows, relation, kept)
        if _store(load, placed, relation, scan.amount, order, sum(kept)):
            guessed = dict(load.db.execute("from guessed_date").fetchall())
            is_stored, shown_order = _are_dates_sure(load, rows, guessed), settle_order(guessed)
    except (duckdb.InvalidInputException, duckdb.DataError):
        pass  # The file or the map has a fault, which the stages will name.
    finally:
        load.db.execute("commit" if is_stored else "rollback")
    if not is_stored:
        return None, shown_order
    first_row = None if relation.has_source_row else relation.first_row
    load.db.execute(sql.query("queries/load/clean_counts"), [kept, rows.first_id, first_row])
    return placed, shown_order


def _through_map(relation: Relation, feed: Feed) -> Relation:
    """Put a file's rows through a map.

    A row that may be blank, a header or a total is held back, so that the count is wrong and the stages take over.
    """
    number = "source_row" if relation.has_source_row else "null::bigint as source_row"
    cells = f"(select {number}, {as_texts(relation.types)} {relation.query})"
    given = {"width": len(relation.types), "title": titles(feed.row)[0].lower().replace("'", "''")}
    data = sql.query("queries/load/plain_feed", rows=cells, total_label=TOTAL_LABEL, **given)
    result = feed.result(f"with source as ({source_query(feed.row, f'({data})')})")
    return replace(relation, query=f"from {result}", types=feed.types)


def _plain_amount(load: Load, rows: Rows, relation: Relation, is_mapped: bool) -> str | None:
    """SQL for the amount, or null. One value that proves the decimal mark is enough, since no other may then differ."""
    if (at := rows.header.positions.get("amount")) is None:
        return "null::double"
    text, first = f"t.c{at}", [] if is_mapped else _first_amounts(rows)
    if relation.types[at] != "VARCHAR":
        return f"{text}::double" if at in rows.numbers and relation.types[at] != "FLOAT" else None
    style = settle_style(first) or load.reading.decimal or (POINT if rows.table.point_by_default else None)
    if style not in _PLAIN or not all(re.fullmatch(_PLAIN[style], each.strip()) for each in first if each):
        return None
    if style == POINT:
        # DuckDB alone would read 1_000 and +-1, which the stages do not.
        return f"case when regexp_full_match({text}, ' *{_PLAIN[POINT]} *') then try_cast({text} as double) end"
    number = f"replace(replace({text}, '.', ''), ',', '.')::double"
    return f"case when regexp_full_match({text}, '{_PLAIN[COMMA]}') then {number} end"


def _without_last_totals(load: Load, rows: Rows, relation: Relation, counts: list[int]) -> list[int]:
    """Count each file's rows, less a last line that has no measure and that the stage of verdicts leaves out."""
    width, at = len(relation.types), rows.header.positions["measure"]
    last_lines = {
        source_id: (source_id, relation.first_row + count - 1, *(cell or None for cell in table.last_line))
        for (source_id, table), count in zip(rows.tables.items(), counts, strict=False)
        if count and len(table.last_line) == width and not table.last_line[at]
    }
    if not last_lines:
        return counts
    cells = "".join(f", c{at} varchar" for at in range(width))
    temp_table(load.db, "last_line_table", f"source_id integer, source_row bigint{cells}", last_lines.values())
    show_table(load, "last_line")
    judge_rows(load, replace(rows, view="last_line"))
    left_out = last_lines.keys() - {
        number for (number,) in load.db.execute("select source_id from last_line").fetchall()
    }
    return [count - (source_id in left_out) for source_id, count in enumerate(counts, rows.first_id)]


def _store(load: Load, rows: Rows, relation: Relation, amount: str, order: str, expected: int) -> bool:
    """Store the rows in one pass. Returns whether all that were expected proved clean."""
    header, keys = rows.header, key_positions(rows)
    texts = [at for at in keys if relation.types[at] == "VARCHAR"]
    maturity, at = header.positions.get("maturity"), header.positions.get("amount")
    formats = [_DAY_AND_MONTH[order].replace("_", mark) + year for year in ("%y", "%Y") for mark in "./-"]
    may_be_blank = any(column.read_on for column in header.columns.values()) and not tenor_columns(header)
    query = sql.query(
        "queries/load/clean_rows",
        rows=rows,
        relation=relation,
        keys=keys,
        texts=texts,
        key_id=next(id_expressions([str(rows.first_id), *_KEY_TEXTS, *(f"t.c{at}" for at in keys if at not in texts)])),
        carried=carried_columns(load, rows),
        as_text=as_text,
        amount=amount,
        is_blank="true" if at is None else f"t.c{at} is null" if may_be_blank else "false",
        most=limits.AMOUNT,
        maturity=maturity is not None and f"t.c{maturity}",
        formats=maturity is not None and relation.types[maturity] == "VARCHAR" and [*formats, *_OTHER_DATES],
        earliest=EARLIEST,
        labels=[at for at in rows.labels.values() if relation.types[at] == "VARCHAR" and at not in keys],
        has_last_totals=expected != relation.expected_rows,
        total_label=TOTAL_LABEL,
    )
    if one_row(load.db, query)[0] != expected:
        return False
    list_key_texts(load, rows)
    doubts = sql.query("queries/load/unclean_rows", keys=keys, total_label=TOTAL_LABEL)
    is_clean = not one_row(load.db, doubts, [header.titles[keys[0]]])[0]
    return is_clean and are_ids_distinct(load) and not are_keys_in_doubt(load, rows)


def _are_dates_sure(load: Load, rows: Rows, guessed: dict[str, date | None]) -> bool:
    """DuckDB's reading of a date is a guess, which stands only if the parser reads each distinct text the same way.

    Of several files, each would have to show its own order of day and month, unless --dates gives it.
    """
    conventions = load.conventions(rows.table)
    if None in guessed.values():
        return False
    if len(rows.tables) > 1 and any(map(has_order, guessed)):
        return all(read_values([text], MATURITY, conventions)[text] == day for text, day in guessed.items())
    return read_values(guessed, MATURITY, conventions) == guessed
