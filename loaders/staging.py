"""Bring a table's rows into DuckDB as text, each with its row number, and set blank and Total rows aside."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, count

from frtb import sql
from frtb.base import limits
from frtb.base.database import file_literal, filled_text, one_row
from frtb.base.findings import quoted
from frtb.loaders.formats.tables import Marked, Relation, Row, Table, cell_text
from frtb.loaders.layouts.headers import AMOUNT_WORDS, Header, titles
from frtb.loaders.pipeline.merged_cells import filled_rows
from frtb.loaders.values.kinds import AMOUNT, Kind
from frtb.loaders.values.words import TOTAL_LABEL, fold

from .alike import BatchError
from .context import Load


@dataclass(frozen=True)
class Staged:
    """The view `staged`: source_id, source_row and the text columns c0, c1 and so on."""

    typed: frozenset[int] = frozenset()
    """The columns that held numbers rather than text, and so are never ambiguous."""


def stage_rows(load: Load, table: Table, header: Row, column_kinds: Mapping[int, Kind], source_id: int) -> Staged:
    """Fill the temporary view `read_rows` with every row below the header."""
    relation = table.relation(header)
    if relation and _stage_relation(load, table, relation, source_id):
        return Staged(frozenset(at for at, name in enumerate(relation.types) if name != "VARCHAR"))
    if table.is_batch:
        raise BatchError
    path, width = load.scratch / "rows.csv", len(header[1])
    forms = [
        (kind.is_number, kind.is_ratio) if (kind := column_kinds.get(at)) else (False, False) for at in range(width)
    ]
    # Under such a heading, the M of a format means millions.
    amounts = [
        at
        for at, title in enumerate(titles(header))
        if column_kinds.get(at) is AMOUNT or (not column_kinds and AMOUNT_WORDS.search(fold(title)))
    ]
    rows = _data_rows(load, table, header, column_kinds)
    if amounts and table.sheet:
        rows = _without_marks(rows, amounts, table)
    padding = [""] * width
    with path.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        csv.writer(stream, quoting=csv.QUOTE_ALL).writerows(
            [
                number,
                *[
                    cell.lstrip(" ") if isinstance(cell, str) else cell_text(cell, *form)
                    for cell, form in zip(cells, forms, strict=False)
                ],
                *padding[len(cells) :],
            ]
            for number, cells in rows
        )
    columns = "".join(f", 'c{at}': 'varchar'" for at in range(width))
    load.db.execute(f"""
        create or replace temp table read_text as from read_csv(
            {file_literal(path)}, auto_detect = false, header = false, delim = ',', quote = '"', escape = '"',
            new_line = '\\r\\n', parallel = false, max_line_size = {2 * limits.ROW_BYTES}, hive_partitioning = false,
            buffer_size = {2 * limits.ROW_BYTES}, columns = {{'source_row': 'bigint'{columns}}}
        );
        create or replace temp view read_rows as select {source_id} as source_id, * from read_text
    """)
    path.unlink()
    return Staged()


def _stage_relation(load: Load, table: Table, relation: Relation, source_id: int) -> bool:
    import duckdb

    texts = ", ".join(f"{filled_text(f'c{at}')} as c{at}" for at in range(len(relation.types)))
    numbered = ", source_row" if relation.has_source_row else ""
    try:
        (rows,) = one_row(
            load.db, f"create or replace temp table read_text as select {texts}{numbered} {relation.query}"
        )
    except (duckdb.InvalidInputException, duckdb.DataError):
        if not (table.is_text or table.is_batch):
            raise
        return False
    if relation.expected_rows not in (None, rows):
        return False
    row = "source_row" if relation.has_source_row else f"place - rows_before + {relation.first_row}"
    load.db.execute(f"""
        create or replace temp view read_rows as select source_id, {row} as source_row, columns('^c[0-9]+$')
        from ({with_parts(table, "(select rowid as place, * from read_text)", source_id)})
    """)
    return True


def with_parts(table: Table, rows: str, first_id: int) -> str:
    """SQL for rows that have their `place` in the table, from 0, each with its file's source_id and rows_before."""
    if len(table.parts) == 1:
        return f"select *, {first_id} as source_id, 0 as rows_before from {rows}"
    starts = accumulate((part.rows for part in table.parts), initial=0)
    listed = zip(count(first_id), starts, table.parts)
    files = ", ".join(f"({source_id}, {start})" for source_id, start, part in listed if part.rows) or "(0, 0)"
    return f"from {rows} as r asof join (values {files}) as f(source_id, rows_before) on r.place >= f.rows_before"


def _without_marks(rows: Iterator[Row], positions: list[int], table: Table) -> Iterator[Row]:
    for number, cells in rows:
        for at in positions:
            if at < len(cells) and isinstance(cell := cells[at], Marked):
                table.marks.setdefault((at, cell.mark), number)
                cells[at] = float(cell)
        yield number, cells


def _data_rows(load: Load, table: Table, header: Row, column_kinds: Mapping[int, Kind]) -> Iterator[Row]:
    """The rows below the header. In text, a row with too few or too many cells has its values in the wrong columns."""
    named = max(at for at, cell in enumerate(header[1]) if cell_text(cell).strip()) + 1
    width = None
    for number, cells in filled_rows(load, table, header, column_kinds):
        if number <= header[0]:
            continue
        if table.is_text:
            # Every row may end with the same spare separators, whatever the header does.
            has_spare = any(cell_text(cell).strip() for cell in cells[len(header[1]) :])
            width = width or (len(cells) if len(cells) >= named and not has_spare else len(header[1]))
            if len(cells) != width or has_spare:
                cause = "is it cut off?" if len(cells) < width else "does a value hold an unquoted separator?"
                expected = len(header[1]) if has_spare else width
                load.report(
                    "error", "ragged-row", f"the row has {len(cells)} cells, not {expected}; {cause}", table, number
                )
                continue
        yield number, cells


def stage(load: Load, table: Table, header: Header, source_id: int, is_small: bool) -> Staged:
    """Fill the temporary view `staged` with the rows that count, and record how many were read and left out.

    A table that is small enough to be held twice has its patterns compiled and matched once.
    """
    known = {
        header.positions[column.name]: column for column in header.layout.columns if column.name in header.positions
    }
    staged = stage_rows(load, table, header.row, {at: column.kind for at, column in known.items()}, source_id)
    headed = sorted({*known, *header.further})
    words = [at for at, column in known.items() if column.kind.sql_type == "varchar"]
    needed = [at for at, column in known.items() if column.is_needed]
    load.db.execute("set variable titles = ?", [[title.lower() for title in header.titles]])
    verdicts = sql.query("queries/load/sorted_rows", words=words, headed=headed, needed=needed, total_label=TOTAL_LABEL)
    verdicts = f"create or replace temp {'table small' if is_small else 'view large'}_verdict as {verdicts}"
    load.db.execute(f"""
        {verdicts};
        create or replace temp view sorted_rows as from {"small" if is_small else "large"}_verdict;
        create or replace temp view staged as select * exclude (verdict) from sorted_rows where verdict = 'data'
    """)
    (totals,) = one_row(load.db, sql.query("queries/load/staged_counts"))
    if totals:
        load.report_query("""
            select 'note' as level, verdict || '-row' as code, source_id, source_row, null as column_name,
                if(verdict = 'total', 'a Total row', 'the header again') || '; it is left out' as message
            from sorted_rows where verdict in ('total', 'header')
        """)
    return staged


def check_trailer(load: Load, table: Table, rows: int) -> None:
    """`rows` were read above the last line."""
    if table.trailer is None:
        return
    stated = f"the last line, {quoted(table.trailer.line)}, gives the number of rows"
    if table.trailer.rows == rows:
        load.report("note", "trailer-row", f"{stated}, which is right; it is left out", table)
    else:
        load.report("error", "cut-off", f"{stated}, but there are {rows:,}; get the whole file", table)
