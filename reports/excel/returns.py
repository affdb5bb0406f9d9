"""The regulatory templates as sheets, with their row and column codes, and closed cells in grey."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

from frtb.reports.summary import signed_sentence
from frtb.reports.templates import Template, run_caption
from frtb.reports.text import several

from .pen import HEADER_ROW, Pen, new_workbook
from .tables import Sheet

_PAGE_WIDTH = 96
"""Characters across a page of A4 in landscape."""


def write_returns(path: Path, templates: Sequence[Template], figures: dict[str, Any]) -> None:
    with new_workbook(path, f"FRTB returns as of {figures['as_of']}") as workbook:
        formats: dict[str, Any] = {}
        counts = {
            row["code"]: row["count"]
            for row in figures["findings"]
            if row["level"] == "warning" and row["code"] not in figures["accepted"]
        }
        note = f"The run has {several(sum(counts.values()), 'warning')}: {', '.join(counts)}." if counts else ""
        if figures["standing"]:
            note = f"{figures['standing']}. {note}".strip()
        for template in templates:
            pen = Pen(workbook, template.name, formats)
            pen.heading(
                template.title,
                f"{run_caption(figures)}. From {figures['run_id']}. {signed_sentence(figures['signed_by'])}",
                note,
                link="",
            )
            write_template(pen, template)


def template_sheet(template: Template) -> Sheet:
    caption = f"{template.title.partition(': ')[2]}. These are values, as filed. View: {template.view}."
    return Sheet(template.name, caption, view=template.view)


def write_template(pen: Pen, template: Template) -> None:
    top, places = HEADER_ROW, {code: at for at, code in enumerate(template.columns, 2)}
    for corner in product(range(top, top + 3), (0, 1)):
        pen.sheet.write_blank(*corner, None, pen.look("header"))
    pen.put(top + 2, 0, "Row", "header")
    for heading, codes in template.headings():
        if len(codes) > 1:
            pen.sheet.merge_range(top, places[codes[0]], top, places[codes[-1]], "", pen.look("header centre boxed"))
        pen.put(top, places[codes[0]], heading, "header centre boxed")
    for code, column in template.columns.items():
        pen.put(top + 1, places[code], column["label"], "header centre boxed")
        pen.put(top + 2, places[code], code, "header grey centre boxed")
    pen.fit_height(top + 1, 1)
    for at, (row_code, row) in enumerate(template.rows.items(), top + 3):
        weight = "bold " if row["kind"] == "total" else ""
        pen.put(at, 0, row_code, f"{weight}boxed")
        pen.put(at, 1, row["label"], f"{weight}boxed")
        for code, place in places.items():
            if (row_code, code) in template.cells:
                pen.put(at, place, template.cells[row_code, code], f"money {weight}boxed")
            else:
                pen.sheet.write_blank(at, place, None, pen.look("closed boxed"))
    widths = [
        max(13, *(len(f"{value:,.2f}") + 3 for (_, at), value in template.cells.items() if at == code))
        for code in places
    ]
    labels = max(len(row["label"]) for row in template.rows.values())
    pen.set_widths([8, labels * 0.9 + 2, *(widths if len(widths) > 1 else [max(24, *widths)])])
    pen.sheet.freeze_panes(top + 3, 2)
    if len(places) > 8:
        # One heading to a page keeps the figures legible, with the rows' codes on each.
        pages = [[places[code] for code in codes] for _, codes in template.headings()]
        pages[-2:] = [pages[-2] + pages[-1]]
        pen.sheet.repeat_columns(0, 1)
        pen.sheet.set_v_pagebreaks([page[0] for page in pages[1:]])
        widest = max(sum(widths[place - 2] for place in page) for page in pages)
        pen.sheet.set_print_scale(min(100, int(100 * _PAGE_WIDTH / (labels * 0.9 + 9 + widest))))
