"""A sheet of rows: declared columns, the addresses of their cells, and how it is written."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import fsum
from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from .pen import HEADER_ROW, OK, Pen, agrees, check, new_workbook

Row = dict[str, Any]
_WIDEST = 60
_MOST_CHECKED = 2_500
"""A longer sheet has no Check column, which would double it. The sheets that add it up are checked."""


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    look: str = "text"
    formula: str | Callable[[Row], str | None] | None = None
    """Written in live rows only. {key} stands for that column's cell in the same row."""
    is_input: bool = False
    is_copy: bool = False
    """A copy of a cell that is checked where it stands needs no check of its own."""
    same_for: str = ""
    """Columns that tell one input cell from another. One that stands in several rows, such as the amount on an index,
    is blue in the first of them, and the others refer to that."""


@dataclass
class Sheet:
    name: str
    caption: str = ""
    columns: Sequence[Column] = ()
    rows: list[Row] = field(default_factory=list)
    view: str = ""
    note: str = ""
    summed: str = ""
    """The column, if any, that gets a total under the last row."""
    formulas: list[dict[str, str]] | None = None
    """The formulas of each row, by their columns."""
    _groups: dict[tuple[str, ...], dict[tuple[object, ...], list[int]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Where the run has groups, each one's rows stand together, under a first column."""
        has_groups = self.rows and self.rows[0].get("netting_group", "(all)") != "(all)"
        if has_groups and all(each.key != "netting_group" for each in self.columns):
            self.columns = (Column("netting_group", "Group"), *self.columns)
            self.rows.sort(key=lambda row: (False, row["netting_group"]) if row.get("is_live", True) else (True, ""))

    @property
    def is_empty(self) -> bool:
        return not self.rows

    @cached_property
    def shown(self) -> list[Column]:
        """Columns that no row fills are left out."""
        return [column for column in self.columns if any(row[column.key] not in (None, "") for row in self.rows)]

    @cached_property
    def letters(self) -> dict[str, str]:
        return {column.key: xl_col_to_name(at) for at, column in enumerate(self.shown)}

    def work_out_formulas(self) -> list[dict[str, str]]:
        """Call this once all sheets have their names, columns and rows, since formulas refer to those."""
        if self.formulas is None:
            self.formulas = [_formulas(self, row, number) for number, row in enumerate(self.rows, HEADER_ROW + 2)]
        return self.formulas

    def numbers(self, like: Mapping[str, Any], keys: str, **more: object) -> list[int]:
        """The numbers, from 1, of the live rows where these columns, and any group, hold what they hold in `like`."""
        if "netting_group" in like and self.rows and "netting_group" in self.rows[0]:
            keys += " netting_group"
        names = (*keys.split(), *more)
        if names not in self._groups:
            groups = self._groups[names] = {}
            for number, row in enumerate(self.rows, HEADER_ROW + 2):
                if row.get("is_live", True):
                    groups.setdefault(tuple(row[name] for name in names), []).append(number)
        return self._groups[names].get((*(like[name] for name in keys.split()), *more.values()), [])

    def cells(self, key: str, like: Mapping[str, Any], keys: str, **more: object) -> str:
        """The one range of such rows, which the sheet's order keeps together; or 0 if there are none."""
        numbers = self.numbers(like, keys, **more)
        if not numbers or key not in self.letters:
            return "0"
        if numbers[-1] - numbers[0] != len(numbers) - 1:
            raise AssertionError(f"the rows of {self.name} are not sorted by {keys}")
        letter = self.letters[key]
        return f"'{self.name}'!{letter}{numbers[0]}" + (f":{letter}{numbers[-1]}" if len(numbers) > 1 else "")

    def total(self, key: str, like: Mapping[str, Any], keys: str, **more: object) -> str:
        cells = self.cells(key, like, keys, **more)
        return f"SUM({cells})" if ":" in cells else cells


class _SameRow(dict[str, str]):
    def __init__(self, letters: dict[str, str], number: int) -> None:
        self._letters, self._number = letters, number

    def __missing__(self, key: str) -> str:
        return f"{self._letters[key]}{self._number}"


def write_table(pen: Pen, sheet: Sheet) -> None:
    """The columns, then a Check column, then the SQL's own value for each formula that it checks."""
    shown, first = sheet.shown, HEADER_ROW + 1
    formulas = sheet.work_out_formulas()
    checked = [column for column in shown if not column.is_copy and any(column.key in each for each in formulas)]
    references = _references(sheet, formulas)
    checked = checked if len(sheet.rows) <= _MOST_CHECKED else []
    widths = [_width(column, sheet.rows) for column in shown]
    # Text that follows a number is set off from it.
    gaps = [" indent" if at and _side(shown[at - 1]) and not _side(column) else "" for at, column in enumerate(shown)]
    looks = [column.look + gap for column, gap in zip(shown, gaps, strict=True)]
    stored_at = {column.key: len(shown) + 1 + at for at, column in enumerate(checked)}
    for at, (row, written) in enumerate(zip(sheet.rows, formulas, strict=True), first):
        for place, column in enumerate(shown):
            formula = written.get(column.key) or references.get((at + 1, column.key))
            is_input = column.is_input and not formula and row.get("is_live")
            pen.put(at, place, row[column.key], f"{looks[place]} input" if is_input else looks[place], formula)
            if column.look == "wrapped" and len(row[column.key] or "") > widths[place]:
                pen.fit_height(at, len(row[column.key]) / widths[place])
        conditions = []
        for column in checked:
            if column.key in written:
                pen.put(at, stored_at[column.key], row[column.key], f"{column.look} quiet")
                stored = f"{xl_col_to_name(stored_at[column.key])}{at + 1}"
                conditions.append(agrees(f"{sheet.letters[column.key]}{at + 1}", stored, column.look))
        if conditions:
            pen.put(at, len(shown), OK, "text right", check(conditions))

    headers = [(column.title, f"header{_side(column)}{gap}") for column, gap in zip(shown, gaps, strict=True)]
    last = HEADER_ROW + len(sheet.rows)
    if checked:
        headers += [("Check", "header right"), *((f"SQL: {column.title}", "header grey right") for column in checked)]
        widths += [9, *(_width(column, sheet.rows) for column in checked)]
        pen.mark_checks(first, last, len(shown))
        pen.sheet.print_area(0, 0, last + 2, len(shown))
    if sheet.summed:
        letter, total = sheet.letters[sheet.summed], fsum(row[sheet.summed] for row in sheet.rows)
        # A blank row keeps the total out of the filter.
        pen.put(last + 2, 0, "Total", "total")
        pen.put(
            last + 2,
            list(sheet.letters).index(sheet.summed),
            total,
            "money total",
            f"SUM({letter}{first + 1}:{letter}{last + 1})",
        )
    for place, (title, look) in enumerate(headers):
        pen.put(HEADER_ROW, place, title, look)
    pen.fit_height(HEADER_ROW, max(len(title) / (width - 2) for (title, _), width in zip(headers, widths, strict=True)))
    pen.set_widths(widths)
    pen.fit_across(widths[: len(shown) + 1])
    pen.sheet.freeze_panes(first, 0)
    pen.sheet.repeat_rows(HEADER_ROW)
    pen.sheet.autofilter(HEADER_ROW, 0, last, len(headers) - 1)


def write_sheets(
    path: Path, title: str, sheets: Sequence[Sheet], note: str, finish: Callable[[Pen], None] = lambda _: None
) -> None:
    """A workbook of plain tables. `finish` may add to the first."""
    with new_workbook(path, title) as workbook:
        formats: dict[str, Any] = {}
        for at, sheet in enumerate(each for each in sheets if not each.is_empty):
            pen = Pen(workbook, sheet.name, formats)
            pen.heading(sheet.name, sheet.caption, sheet.note or note, link="")
            write_table(pen, sheet)
            if not at:
                finish(pen)


def _formulas(sheet: Sheet, row: Row, number: int) -> dict[str, str]:
    written = {}
    if row.get("is_live"):
        same_row = _SameRow(sheet.letters, number)
        for column in sheet.shown:
            if column.formula and row[column.key] is not None:
                text = column.formula if isinstance(column.formula, str) else column.formula(row)
                if text:
                    written[column.key] = text.format_map(same_row)
    return written


def _references(sheet: Sheet, formulas: list[dict[str, str]]) -> dict[tuple[int, str], str]:
    """By a row's number and a column, the address of the blue cell that has this cell's input."""
    references: dict[tuple[int, str], str] = {}
    for column in (column for column in sheet.shown if column.same_for):
        first: dict[tuple[object, ...], int] = {}
        for number, (row, written) in enumerate(zip(sheet.rows, formulas, strict=True), HEADER_ROW + 2):
            if row.get("is_live") and row[column.key] is not None and column.key not in written:
                own = first.setdefault(tuple(row[key] for key in column.same_for.split()), number)
                if own != number:
                    references[number, column.key] = f"{sheet.letters[column.key]}{own}"
    return references


def _side(column: Column) -> str:
    return "" if column.look in ("text", "wrapped") else " right"


def _width(column: Column, rows: list[Row]) -> float:
    values = [row[column.key] for row in rows if row[column.key] is not None]
    if column.look in ("money", "square", "count"):
        longest = len(f"-{max(map(abs, values)):,.2f}") + 1
    else:
        longest = max(map(len, map(str, values))) if column.look in ("text", "wrapped") else 9
    word = max(map(len, column.title.split()))
    widest = _WIDEST * 1.5 if column.look == "wrapped" else _WIDEST
    return min(max(longest * 1.05 + 3, word + 5, min(len(column.title) / 2 + 4, 16)), widest)
