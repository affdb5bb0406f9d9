"""The rows of a user's query as a sheet."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from frtb.reports.answers import Answer, cut_note, is_money

from .pen import HEADER_ROW, MOST_ROWS, Pen, new_workbook

QUERY_TITLE = "FRTB query"
MOST_ANSWER_ROWS = MOST_ROWS - HEADER_ROW - 1
_LOOKS = {"text": "text", "whole": "whole", "number": "number", "truth": "text right", "date": "date", "time": "time"}
_LARGEST_EXACT = 10**15
"""Excel keeps 15 digits, so a longer whole number, such as an id, is written as text."""


def write_answer(pen: Pen, answer: Answer, link: str = "Contents") -> None:
    note = cut_note(answer, len(answer.rows)) if answer.rows else "There are no rows."
    pen.heading(answer.title, answer.caption, note, link)
    widths, is_after_number = list[float](), False
    for at, (heading, kind) in enumerate(answer.kinds.items()):
        look = "money" if kind == "number" and is_money(answer, at) else _LOOKS[kind]
        if kind == "text" and is_after_number:
            look = "indent"
        is_after_number = kind != "text"
        pen.put(HEADER_ROW, at, heading, "header right" if is_after_number else f"header {look}")
        for number, row in enumerate(answer.rows, HEADER_ROW + 1):
            is_too_long = kind == "whole" and abs(row[at] or 0) >= _LARGEST_EXACT
            pen.put(number, at, str(row[at]) if is_too_long else row[at], look)
        shown = [f"{row[at] or 0:,.2f}" if kind == "number" else str(row[at]) for row in answer.rows[:1000]]
        widths.append(min(max(8, len(heading) + 2, *map(len, shown)) * 1.05 + 3, 80))
    pen.set_widths(widths)
    pen.fit_across(widths)
    pen.sheet.freeze_panes(HEADER_ROW + 1, 0)
    pen.sheet.repeat_rows(HEADER_ROW)
    pen.sheet.autofilter(HEADER_ROW, 0, HEADER_ROW + len(answer.rows), len(widths) - 1)


def write_query(path: Path, answer: Answer, record: Mapping[str, str]) -> None:
    """The workbook of `frtb sql --out`: the rows, and a sheet that says where they came from."""
    with new_workbook(path, QUERY_TITLE) as workbook:
        first = Pen(workbook, answer.title)
        write_answer(first, answer, link="")
        pen = first.next("Record")
        pen.heading("Record", "Where the rows came from.", "", link="")
        for row, (item, value) in enumerate(record.items(), HEADER_ROW):
            pen.put(row, 0, item, "bold")
            pen.put(row, 1, value, "wrapped")
            pen.fit_height(row, value.count("\n") + len(value) / 110)
        pen.set_widths([10, 110])
