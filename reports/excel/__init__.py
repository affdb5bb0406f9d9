"""report.xlsx. Its calculated cells are formulas over the cells before them, each stored with the SQL's value."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from frtb.reports.overview import Overview
from frtb.reports.templates import template_names

from . import context_sheets, front, returns
from .book import Book
from .first_sheet import write_first_sheet
from .pen import Pen, new_workbook
from .steps import add_steps, group_sheets, write_sheet

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def write_workbook(db: DuckDBPyConnection, overview: Overview, path: Path) -> None:
    book = Book(db)
    add_steps(book)
    group_sheets.add_sheet(book, overview)
    first, last = context_sheets.opening_sheets(overview), context_sheets.record_sheets(book, overview)
    # These stand near the front but are filled last, since their figures are still being fetched.
    late = context_sheets.LATE_SHEETS if overview.charges else {}
    with new_workbook(path, f"FRTB capital as of {overview.figures['as_of']}") as workbook:
        workbook.set_custom_property("run_id", overview.figures["run_id"])
        context_sheets.define_names(workbook, last[0])
        sheets = {sheet.name: sheet for sheet in (*first, *book.in_reading_order(), *last) if not sheet.is_empty}
        names = list(
            dict.fromkeys([*(sheet.name for sheet in first if not sheet.is_empty), *late, *template_names(db), *sheets])
        )
        first_pen = Pen(workbook, "Overview")
        summary = first_pen.next("Summary")
        pens = {name: summary.next(name) for name in ("Contents", *names)}
        for name in (*sheets, *late):
            write_sheet(pens[name], sheets[name] if name in sheets else sheets.setdefault(name, late[name](overview)))
        for template in overview.templates:
            sheets[template.name] = returns.template_sheet(template)
            pens[template.name].heading(template.name, sheets[template.name].caption, "")
            returns.write_template(pens[template.name], template)
        front.write_contents(pens["Contents"], [sheets[name] for name in names])
        front.write_summary(summary, book, overview, sheets)
        write_first_sheet(first_pen, overview)
