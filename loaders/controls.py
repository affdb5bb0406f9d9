"""Load a risk controller's two tables: adjustments and limits."""

from __future__ import annotations

from frtb.base.database import insert_rows
from frtb.base.spelling import tidy
from frtb.loaders.formats.tables import Row, Table, cell_text
from frtb.loaders.layouts.columns import Layout
from frtb.loaders.layouts.reference import ADJUSTMENTS, LIMITS
from frtb.loaders.layouts.survey import table_with

from .context import Load
from .parameters import SmallTable
from .schema import WHOLE


def _open(load: Load, tables: list[Table], layout: Layout) -> tuple[SmallTable, list[Row], int]:
    sheet = SmallTable(load, *table_with(tables, layout))
    source_id = load.add_source(sheet.table, layout.name, layout.table)
    # A reason or a portfolio may well be called Total, so only the figure's column can make a Total row.
    rows = sheet.data_rows(sheet.header.positions[layout.columns[0 if layout is ADJUSTMENTS else -1].name])
    load.db.execute("update input_source set rows_read = ? where source_id = ?", [len(rows), source_id])
    return sheet, rows, source_id


def load_adjustments(load: Load, tables: list[Table]) -> None:
    sheet, rows, source_id = _open(load, tables, ADJUSTMENTS)
    lines, conditions, titles = [], [], sheet.header.titles
    for (number, cells), *values in zip(
        rows, *(sheet.column(rows, each.name) for each in ADJUSTMENTS.columns), strict=True
    ):
        texts = {
            at: tidy(cell_text(cell)) for at, cell in enumerate(cells) if at not in sheet.header.positions.values()
        }
        if stray := [at for at, text in texts.items() if text and at not in sheet.header.further]:
            sheet.report("error", "missing-column", "this cell's column has no heading; give it one", number, stray[0])
        elif not any(texts.values()):
            message = "the line would adjust every row; fill a cell that selects some, such as a trade"
            sheet.report("error", "adjusts-everything", message, number)
        conditions += [(number, titles[at], texts[at]) for at in sheet.header.further if texts.get(at)]
        lines.append((number, *values, 0, source_id, sheet.place(number, sheet.header.positions["factor"])))
    insert_rows(load.db, "input_adjustment", lines)
    insert_rows(load.db, "input_condition", conditions)


def load_limits(load: Load, tables: list[Table]) -> None:
    sheet, rows, source_id = _open(load, tables, LIMITS)
    if "portfolio" not in sheet.header.positions and sheet.header.further:
        message = (
            "the column portfolio is missing, so each limit would be the whole book's; add it, blank for the whole"
        )
        sheet.report("error", "missing-column", message, sheet.header.row[0])
    limits = []
    for (number, _), portfolio, *rest in zip(
        rows, *(sheet.column(rows, each.name) for each in LIMITS.columns), strict=True
    ):
        if (rest[-1] or 0) < 0:
            sheet.report("error", "bad-value", "a limit cannot be negative", number, sheet.header.positions["limit"])
        limits.append((portfolio or WHOLE, *rest, source_id, number))
    insert_rows(load.db, "input_limit", limits)
