"""The first stage: every cell below the header as text in DuckDB, with its file and row.

DuckDB reads the rows itself where it can. Sheets, and text that may have a fault, are read row by row.
"""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from dataclasses import replace

import duckdb

from frtb import sql
from frtb.base import limits
from frtb.base.database import as_text, file_literal, filled_text, one_row
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Cell, Marked, Relation, Row, Table, cell_text, is_lone_text, one_relation
from frtb.loaders.layouts.headers import AMOUNT_WORDS, Header, tenor_columns
from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import Kind
from frtb.loaders.values.numbers import is_ambiguous
from frtb.loaders.values.words import fold

from .merged_cells import filled_rows

_NUMBER_TYPES = ("DOUBLE", "FLOAT", "DECIMAL", "BIGINT", "INTEGER", "SMALLINT", "TINYINT", "HUGEINT")


def read_cells(load: Load, rows: Rows) -> Rows:
    """Fill the view of `rows`, and the table beneath it."""
    found = one_relation(list(rows.tables.values()), rows.header.row)
    if found and _scan(load, rows, *found):
        return replace(rows, numbers=number_positions(found[0].types))
    return replace(rows, stored=_read_row_by_row(load, rows))


def number_positions(types: Sequence[str]) -> frozenset[int]:
    return frozenset(at for at, name in enumerate(types) if name.startswith(_NUMBER_TYPES))


def as_texts(types: Sequence[str]) -> str:
    """A select list that turns each column into text, and a blank cell into null."""
    texts = []
    for at, name in enumerate(types):
        text = filled_text(f"c{at}") if name == "VARCHAR" else as_text(f"c{at}")
        texts.append(f"{text} as c{at}")
    return ", ".join(texts)


def show_table(load: Load, view: str, source_id: str = "source_id", source_row: str = "source_row") -> None:
    """Define a stage's view over its table. A row keeps its rowid when others are deleted."""
    load.db.execute(f"""
        create or replace temp view {view} as
        select rowid as place, {source_id} as source_id, {source_row} as source_row, columns('^c[0-9]+$')
        from {view}_table
    """)


def without_number_columns(load: Load, rows: Rows, positions: Sequence[int]) -> frozenset[str]:
    """The `stored` texts that are needed if the numbers at these positions are to stand among text."""
    lists = [f"list(c{at}) filter (where c{at} like '%.___')" for at in positions if at in rows.numbers]
    found = one_row(load.db, f"select {', '.join(lists)} from {rows.view}") if lists else ()
    return rows.stored.union(*filter(None, found))


def _scan(load: Load, rows: Rows, relation: Relation, counts: list[int]) -> bool:
    """Have DuckDB read the rows. Returns whether it found every one of them whole."""
    texts = as_texts(relation.types)
    if relation.has_source_row:
        texts += ", source_row"
    try:
        (count,) = one_row(
            load.db, f"create or replace temp table {rows.view}_table as select {texts} {relation.query}"
        )
    except (duckdb.InvalidInputException, duckdb.DataError):
        if not rows.table.is_text:
            raise
        return False
    if len(counts) == 1:
        number = "source_row" if relation.has_source_row else f"rowid + {relation.first_row}"
        show_table(load, rows.view, str(rows.first_id), number)
    else:
        given = {"view": rows.view, "source_id": rows.first_id, "first": relation.first_row}
        load.db.execute(sql.query("queries/load/rows_of_files", **given), [counts])
        show_table(load, rows.view)
    return relation.expected_rows in (None, count)


def _read_row_by_row(load: Load, rows: Rows) -> frozenset[str]:
    path, header = load.scratch / "rows.csv", rows.header
    texts, padding = _Texts(header), [""] * len(header.titles)
    with path.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        writer = csv.writer(stream, quoting=csv.QUOTE_ALL)
        for source_id, table in rows.tables.items():
            for number, cells in _whole_rows(load, table, header, texts.kinds):
                writer.writerow([source_id, number, *texts.of(table, number, cells), *padding[len(cells) :]])
    given = {"view": rows.view, "path": file_literal(path), "width": len(padding), "most": 2 * limits.ROW_BYTES}
    load.db.execute(sql.query("queries/load/written_rows", **given))
    path.unlink()
    show_table(load, rows.view)
    return frozenset(texts.stored)


class _Texts:
    """Turns cells into text, and remembers which texts were numbers."""

    def __init__(self, header: Header) -> None:
        self.kinds: dict[int, Kind] = {at: header.kind_of(column) for at, column in header.columns.items()}
        if header.layout.may_be_ladder:
            self.kinds |= dict.fromkeys(tenor_columns(header), kinds.AMOUNT)
        elif header.layout.may_be_ragged and header.layout.table:
            self.kinds = dict.fromkeys(tenor_columns(header) or header.further[1:], kinds.CORRELATION)
        self._forms = [
            (kind.is_number, kind.is_ratio) if (kind := self.kinds.get(at)) else (False, False)
            for at in range(len(header.titles))
        ]
        # Under such a heading, the M of a format means millions.
        self._amounts = {
            at
            for at, title in enumerate(header.titles)
            if (self.kinds[at].is_amount if at in self.kinds else not self.kinds and AMOUNT_WORDS.search(fold(title)))
        }
        self.stored: set[str] = set()
        self._written: set[str] = set()

    def of(self, table: Table, number: int, cells: list[Cell]) -> Iterator[str]:
        # Should a number and a text both read 1.085, the later gets a zero or a space, so that they stay apart.
        for at, (cell, form) in enumerate(zip(cells, self._forms, strict=False)):
            if isinstance(cell, str):
                text = cell.lstrip(" ")
                if table.sheet and text[-4:-3] == "." and is_ambiguous(text):
                    if text in self.stored:
                        text += " "
                    self._written.add(text)
            else:
                if isinstance(cell, Marked) and at in self._amounts:
                    table.marks.setdefault((at, cell.mark), number)
                    cell = float(cell)
                text = cell_text(cell, *form)
                if "." in text:
                    if text in self._written:
                        text += "0"
                    self.stored.add(text)
            yield text


def _whole_rows(load: Load, table: Table, header: Header, column_kinds: dict[int, Kind]) -> Iterator[Row]:
    """Yield the rows below the header, and report those of a text file that have too few or too many cells.

    Their values would be in the wrong columns.
    """
    titles, width = header.titles, None
    named = max(at for at, title in enumerate(titles) if title) + 1
    remarks = {at for at, column in header.columns.items() if column.is_remark}
    least = max((at + 1 for at, title in enumerate(titles) if title and at not in remarks), default=0)
    above, is_remark = header.row[0], False
    for number, cells in filled_rows(load, table, header.row, column_kinds):
        if number <= header.row[0]:
            continue
        # A remark below a blank line needs no separators. The stage of verdicts leaves it out.
        is_remark = (is_remark or number > above + 1) and len(cells) < named and is_lone_text(cells)
        above = number
        is_excused = least <= len(cells) < named or (header.layout.may_be_ragged and len(cells) <= len(titles))
        is_excused = is_excused or is_remark
        if table.is_text and not is_excused:
            # Every row may end with the same spare separators, whatever the header does.
            has_spare = any(cell_text(cell).strip() for cell in cells[len(titles) :])
            width = width or (len(cells) if len(cells) >= named and not has_spare else len(titles))
            if len(cells) != width or has_spare:
                cause = "is it cut off?" if len(cells) < width else "does a value hold an unquoted separator?"
                message = f"the row has {len(cells)} cells, not {len(titles) if has_spare else width}; {cause}"
                load.report("error", "ragged-row", message, table, number)
                continue
        yield number, cells
