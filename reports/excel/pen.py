"""Writing cells: the one place where styles live and where users' text is kept from becoming anything else."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_col_to_name

from frtb.base.findings import refusal

HEADER_ROW = 4
"""Counted from 0. Above it stand the title, the caption, a note and the link to the contents."""
INK = "#1F3A5F"
OK, DIFFERS = "ok", "differs"

_LOOKS: dict[str, dict[str, object]] = {
    "text": {},
    "wrapped": {"text_wrap": True},
    "money": {"num_format": "#,##0.00"},
    "square": {"num_format": "#,##0.00"},
    "count": {"num_format": "#,##0"},
    "number": {"num_format": "General"},
    "ratio": {"num_format": "0.0000"},
    "percent": {"num_format": "0.00##%"},
    "share": {"num_format": "0.0%"},
    "date": {"num_format": "yyyy-mm-dd"},
    "time": {"num_format": "yyyy-mm-dd hh:mm:ss"},
    "whole": {"num_format": "0"},
    "title": {"bold": True, "font_size": 16, "font_color": INK},
    "section": {"bold": True, "font_size": 12, "font_color": INK},
    "caption": {"font_color": "#555555", "text_wrap": True},
    "header": {"bold": True, "font_color": "white", "bg_color": INK, "text_wrap": True},
    "link": {"font_color": "#0B57A4", "underline": 1},
    "input": {"font_color": "#0000FF"},
    "quiet": {"font_color": "#767676"},
    "bold": {"bold": True},
    "total": {"bold": True, "top": 1},
    "large": {"bold": True, "font_size": 20, "font_color": INK},
    "right": {"align": "right"},
    "left": {"align": "left"},
    "indent": {"indent": 1, "align": "left"},
    "centre": {"align": "center"},
    "boxed": {"border": 1, "border_color": "#B8C2CC"},
    "closed": {"bg_color": "#BFBFBF"},
    "grey": {"bg_color": "#6B7785"},
}
_LINE_HEIGHT = 15
_WIDEST_PAGE = 210
"""The characters that fit across A4 in landscape, in type of about 7 points."""
MOST_ROWS, MOST_COLUMNS, _LONGEST_FORMULA, _LONGEST_TEXT = 1_048_576, 16_384, 8_192, 32_767
"""Excel's limits."""


@dataclass
class Pen:
    workbook: Any
    name: str
    formats: dict[str, Any] = field(default_factory=dict)
    checks: list[str] = field(default_factory=list)
    """Every range of Check cells in the workbook."""

    def __post_init__(self) -> None:
        self.sheet = self.workbook.add_worksheet(self.name)
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.set_paper(9)
        self.sheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.7)
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_footer("&L&A&RPage &P of &N")
        # Excel honours one rule for a range. This is the one that every sheet needs, for its bucket numbers.
        self.sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        self._captions: list[tuple[int, str]] = []

    def next(self, name: str) -> Pen:
        return Pen(self.workbook, name, self.formats, self.checks)

    def look(self, names: str) -> Any:
        if names not in self.formats:
            properties = {key: value for name in names.split() for key, value in _LOOKS[name].items()}
            self.formats[names] = self.workbook.add_format({"valign": "top"} | properties)
        return self.formats[names]

    def put(self, row: int, column: int, value: object, look: str = "text", formula: str | None = None) -> None:
        """Write one cell, within Excel's limits. A text that is too long is cut, and a number or date that Excel cannot
        hold is written as text."""
        if row >= MOST_ROWS or column >= MOST_COLUMNS or len(formula or "") >= _LONGEST_FORMULA:
            message = f"the sheet {self.name} would pass Excel's limits on rows, columns or the length of a formula"
            raise refusal("too-large", f"{message}; ask for less, such as one portfolio")
        if (isinstance(value, float) and not math.isfinite(value)) or (isinstance(value, date) and value.year < 1900):
            value = str(value)
        if isinstance(value, str) and len(value) > _LONGEST_TEXT:
            value = value[: _LONGEST_TEXT - 1] + "…"
        style = self.look(look)
        if formula:
            self.sheet.write_formula(row, column, formula, style, "" if value is None else value)
        elif isinstance(value, str):
            if value.startswith("<r>") and value.endswith("</r>"):
                # XlsxWriter would take this text for markup of its own.
                self.sheet.write_rich_string(row, column, value[:1], style, value[1:], style)
            elif value:
                self.sheet.write_string(row, column, value, style)
        elif isinstance(value, bool):
            self.sheet.write_boolean(row, column, value, style)
        elif isinstance(value, date):
            self.sheet.write_datetime(row, column, value, style)
        elif value is not None:
            self.sheet.write_number(row, column, value, style)

    def link(self, row: int, column: int, text: str, sheet: str, target_row: int = 0) -> None:
        target = "internal:'{}'!A{}".format(sheet.replace("'", "''"), target_row + 1)
        self.sheet.write_url(row, column, target, self.look("link"), "link")
        # XlsxWriter would copy a link's own text into the file as it is, control characters and all.
        self.put(row, column, text, "link")

    def heading(self, title: str, caption: str, note: str, link: str = "Contents") -> None:
        self.put(0, 0, title, "title")
        self.sheet.set_row(0, 1.6 * _LINE_HEIGHT)
        self._captions = [(1, caption), (2, note)]
        if link:
            self.link(3, 0, link, link)

    def set_widths(self, widths: list[float]) -> None:
        """The captions are written here, since they wrap to the columns under them."""
        for at, width in enumerate(widths):
            self.sheet.set_column(at, at, width)
        last, span = 0, 0.0
        for last, width in enumerate([*widths, *[9.0] * 14]):
            span += width
            if span > 115 and last:
                break
        for row, text in self._captions:
            self.paragraph(row, last, span, text, "caption")

    def fit_across(self, widths: Sequence[float]) -> None:
        """Print on as many pages across as keep the type legible. Each further page repeats the first two columns."""
        if sum(widths) <= _WIDEST_PAGE:
            return
        repeated = sum(widths[:2])
        self.sheet.repeat_columns(0, 1)
        self.sheet.fit_to_pages(math.ceil((sum(widths) - repeated) / max(_WIDEST_PAGE - repeated, 40)), 0)

    def paragraph(self, row: int, last_column: int, width: float, text: str, look: str) -> None:
        if text:
            self.sheet.merge_range(row, 0, row, last_column, "", self.look(look))
            self.put(row, 0, text, look)
            self.fit_height(row, len(text) / width)

    def fit_height(self, row: int, lines: float) -> None:
        self.sheet.set_row(row, _LINE_HEIGHT * min(int(lines) + 1, 12))

    def mark_checks(self, first_row: int, last_row: int, column: int) -> None:
        letter = xl_col_to_name(column)
        self.checks.append(f"'{self.name}'!{letter}{first_row + 1}:{letter}{last_row + 1}")
        self.alarm(first_row, last_row, column, f'"{DIFFERS}"')

    def alarm(self, first_row: int, last_row: int, column: int, value: str, criteria: str = "==") -> None:
        red = self.workbook.add_format({"bg_color": "#FFC7CE", "font_color": "#9C0006"})
        rule = {"type": "cell", "criteria": criteria, "value": value, "format": red}
        self.sheet.conditional_format(first_row, column, last_row, column, rule)


@contextmanager
def new_workbook(path: Path, title: str) -> Iterator[Any]:
    try:
        with Workbook(str(path), {"in_memory": True}) as workbook:
            workbook.set_properties({"title": title, "author": "frtb-sql"})
            yield workbook
    except FileCreateError as error:
        raise error.args[0] from None


def check(conditions: list[str]) -> str:
    return f'IF(AND({",".join(conditions)}),"{OK}","{DIFFERS}")'


def agrees(cell: str, stored: str, look: str) -> str:
    """A formula for whether a cell agrees with the SQL's value.

    Money may be half a cent off. A sum of squares has more digits than a spreadsheet keeps, so it may be off by a share
    too.
    """
    if look in ("money", "square"):
        return f"ABS({cell}-{stored})<=0.005+{'1E-9' if look == 'square' else '1E-14'}*ABS({stored})"
    return f"{cell}={stored}" if look == "text" else f"ABS({cell}-{stored})<1E-9"


def scaled(medium: str, scenario: str) -> str:
    """MAR21.6, with the numbers of the Rules sheet."""
    return f"MIN(MAX({scenario}_slope*{medium}+{scenario}_intercept,{scenario}_floor_slope*{medium}),{scenario}_cap)"
