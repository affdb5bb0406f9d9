"""A sheet for each step of the calculation, as live formulas."""

from frtb.reports.excel.book import Book
from frtb.reports.excel.pen import Pen
from frtb.reports.excel.tables import Sheet, write_table

from . import bucket_sheets, curvature_sheets, drc_sheets, factor_sheets, matrices


def add_steps(book: Book) -> None:
    factor_sheets.add_sheets(book)
    curvature_sheets.add_sheets(book)
    bucket_sheets.add_sheets(book)
    matrices.add_matrices(book)
    drc_sheets.add_sheets(book)


def write_sheet(pen: Pen, sheet: Sheet, link: str = "Contents") -> None:
    pen.heading(sheet.name, sheet.caption, sheet.note, link)
    if sheet.is_empty:
        pen.set_widths([20])
    elif isinstance(sheet, matrices.MatrixSheet):
        matrices.write_matrices(pen, sheet)
    else:
        write_table(pen, sheet)
