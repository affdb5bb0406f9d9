"""report.xlsx. Its calculated cells are formulas over the cells before them, each stored with the SQL's value."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from frtb.reports.overview import Overview

from . import context_sheets, front, returns
from .answers import write_answer
from .book import Book
from .first_sheet import write_first_sheet
from .pen import Pen, new_workbook
from .steps import add_steps, group_sheets, write_sheet
from .tables import Sheet

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def write_workbook(db: DuckDBPyConnection, overview: Overview, path: Path) -> None:
    book = Book(db)
    add_steps(book)
    group_sheets.add_sheet(book, overview)
    opening = [sheet for sheet in context_sheets.opening_sheets(overview) if not sheet.is_empty]
    rules, *record = context_sheets.record_sheets(book, overview)
    calculation = book.in_reading_order()
    steps = [sheet for sheet in (*calculation, book.parameters(calculation), rules, *record) if not sheet.is_empty]
    templates = [returns.template_sheet(template) for template in overview.templates]
    own = [Sheet(answer.title, answer.caption, view=answer.relation) for answer in overview.own_sheets]
    with new_workbook(path, f"FRTB capital as of {overview.figures['as_of']}") as workbook:
        workbook.set_custom_property("run_id", overview.figures["run_id"])
        context_sheets.define_names(workbook, rules)
        first = Pen(workbook, "Overview")
        summary, contents = first.next("Summary"), first.next("Contents")
        for sheet in opening:
            write_sheet(first.next(sheet.name), sheet)
        for answer in overview.own_sheets:
            write_answer(first.next(answer.title), answer)
        for sheet, template in zip(templates, overview.templates, strict=True):
            pen = first.next(sheet.name)
            pen.heading(sheet.name, sheet.caption, "")
            returns.write_template(pen, template)
        for sheet in steps:
            write_sheet(first.next(sheet.name), sheet)
        front.write_contents(contents, [*opening, *own, *templates, *steps])
        front.write_summary(summary, book, overview, {sheet.name: sheet for sheet in opening})
        write_first_sheet(first, overview)
