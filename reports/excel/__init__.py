"""report.xlsx. Its calculated cells are formulas over the cells before them, each stored with the SQL's value."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from frtb.reports.excel import context_sheets, drc_sheets, front, matrices, sbm_sheets
from frtb.reports.excel.book import Book
from frtb.reports.excel.pen import Pen
from frtb.reports.excel.tables import write_table
from frtb.reports.overview import Overview

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def plan_workbook(db: DuckDBPyConnection) -> Book:
    """Fetch the calculation's sheets. This needs no overview, so the two can be fetched side by side."""
    book = Book(db)
    sbm_sheets.add_factor_sheets(book)
    sbm_sheets.add_curvature_sheets(book)
    sbm_sheets.add_aggregation_sheets(book)
    matrices.add_matrices(book)
    drc_sheets.add_sheets(book)
    return book


def write_workbook(book: Book, overview: Overview, path: Path) -> None:
    before, after = context_sheets.result_sheets(overview), context_sheets.record_sheets(book, overview)
    sheets = [sheet for sheet in (*before, *book.in_reading_order(), *after) if not sheet.is_empty]
    try:
        with Workbook(str(path), {"in_memory": True}) as workbook:
            workbook.set_properties({"title": f"FRTB capital as of {overview.figures['as_of']}", "author": "frtb-sql"})
            workbook.set_custom_property("run_id", overview.figures["run_id"])
            context_sheets.define_names(workbook, after[0])
            summary = Pen(workbook, "Summary")
            front.write_contents(summary.next("Contents"), sheets)
            for sheet in sheets:
                pen = summary.next(sheet.name)
                pen.heading(sheet.name, sheet.caption, sheet.note)
                if isinstance(sheet, matrices.MatrixSheet):
                    matrices.write_matrices(pen, sheet)
                else:
                    write_table(pen, sheet)
            front.write_summary(summary, book, overview, before)
    except FileCreateError as error:
        raise error.args[0] from None
