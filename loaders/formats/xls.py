"""Sheets of .xls workbooks."""

from __future__ import annotations

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from frtb.base import limits
from frtb.base.findings import refusal
from frtb.loaders.values.dates import EPOCH_1900, EPOCH_1904

from .cell_formats import number_reader
from .tables import Cell, Merge, Part, Row, Table, is_blank, sheet_table


def read_xls(path: Path, part: Part) -> list[Table]:
    import xlrd

    if path.stat().st_size > limits.UNPACKED_BYTES:
        raise refusal("too-large", f"the workbook is over {limits.UNPACKED_BYTES >> 20} MiB; use CSV", part.file)
    content = path.read_bytes()
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception as error:  # xlrd meets damage with whichever exception the bytes lead it to.
        if "encrypted" in str(error).lower() or "EncryptedPackage".encode("utf-16-le") in content:
            raise refusal("encrypted", "the workbook is encrypted; save a copy without a password", part.file) from None
        message = f"the file is no readable workbook: it is damaged, cut off or encrypted ({error})"
        raise refusal("broken-file", message, part.file) from None
    epoch = EPOCH_1904 if book.datemode else EPOCH_1900
    codes = {key: each.format_str for key, each in book.format_map.items()}
    readers = [number_reader(style.format_key, codes.get(style.format_key), epoch) for style in book.xf_list]

    def value(cell: Any) -> Cell:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            reader = readers[cell.xf_index]
            return reader(float(cell.value)) if reader else float(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        return str(cell.value) or None

    def rows(sheet: Any, hidden: list[int]) -> Iterator[Row]:
        for index in range(sheet.nrows):
            cells = [value(cell) for cell in sheet.row(index)]
            if not is_blank(cells):
                if index in sheet.rowinfo_map and sheet.rowinfo_map[index].hidden:
                    hidden.append(index + 1)
                yield index + 1, cells

    tables = []
    for sheet in book.sheets():
        hidden: list[int] = []
        tables.append(sheet_table(part, sheet.name, rows(sheet, hidden), epoch, hidden))
        merged = [Merge(left, top + 1, below) for top, below, left, _ in sheet.merged_cells if below > top + 1]
        tables[-1].merges = merged.copy
        if sheet.visibility:
            tables[-1].notes.append(("hidden-sheet", "the sheet is hidden; it counts all the same"))
    return tables
