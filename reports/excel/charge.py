"""One charge, or one bucket, as a workbook that reads from the top down. Its sheets are report.xlsx's, with a scope."""

from __future__ import annotations

from collections.abc import Iterator
from math import fsum
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from frtb.reports.progress import Progress
from frtb.reports.summary import SCENARIOS, multiplier_sentence
from frtb.reports.text import charge_name

from .book import Book, Scope
from .context_sheets import define_names, rules_sheet
from .pen import DIFFERS, Pen, new_workbook
from .steps import add_steps, write_sheet
from .tables import Row, Sheet

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

TITLE = "FRTB charge"
_FIRST_RESULT = 5
"""The row of the first sheet on which the figures begin, counted from 0."""
_WIDTHS = [36.0, 22, 22, 22, 22]
_STEPS = """
    select distinct g.step, g.sheet, g.meaning, g.source, g."view", s.sheet_rows
    from guide as g inner join audit_guide_step as s on g.title = s.title
    where g.calculation = ? order by g.step
"""
_BY_TENOR = "There are too many pairs of risk factors to list. Those that share a ρ are added up first (MAR21.4(4))."
_BY_NAME = "The weighted sensitivities of each name, with its tenors side by side."


def name_of(scope: Scope) -> str:
    return scope.risk_class if scope.measure in ("jtd", "notional") else f"{scope.risk_class} {scope.measure}"


def write_charge(
    db: DuckDBPyConnection, figures: dict[str, Any], scope: Scope, path: Path, progress: Progress, **marks: str
) -> None:
    """Write one charge's workbook. `marks` become properties of the file, by which it can be known later."""
    progress.announce(f"Reading the steps of {name_of(scope)}")
    add_steps(book := Book(db, scope))
    steps, rules = _steps(book, scope), rules_sheet(db, scope)
    parameters = book.parameters(steps)
    sheets = [*steps, *(sheet for sheet in (parameters, rules) if sheet.rows)]
    rules.caption = rules.caption.partition(" Views")[0]
    with new_workbook(path, f"{TITLE}: {name_of(scope)} as of {figures['as_of']}") as workbook:
        define_names(workbook, rules)
        for name, value in marks.items():
            workbook.set_custom_property(name, value)
        first = Pen(workbook, "Result")
        for done, sheet in enumerate(sheets):
            progress.announce(f"Writing {name_of(scope)}: {sheet.name}", done / (len(sheets) + 1))
            write_sheet(first.next(sheet.name), sheet, "Result")
        _write_result(first, book, scope, figures, sheets)
        progress.announce(f"Saving {path.name}", 1 - 1 / (len(sheets) + 1))


def _steps(book: Book, scope: Scope) -> list[Sheet]:
    """The sheets, each under the name that the view `guide` gives it."""
    sheets = []
    for number, name, meaning, source, view, key in book.db.execute(_STEPS, [name_of(scope)]).fetchall():
        caption = f"{meaning} Source: {source}. View: {view}."
        if key == "Factor pairs" and book["Tenor pairs"].rows:
            sheets.append(_as_a_step(book, "Sums by name", f"{number}a Sensitivities by name", _BY_NAME))
            key, caption = "Tenor pairs", _BY_TENOR
        if not (scope.bucket and key in ("Gamma", "Charges")):
            sheets.append(_as_a_step(book, key, name, caption))
    return sheets


def _as_a_step(book: Book, key: str, name: str, caption: str) -> Sheet:
    sheet = book[key]
    sheet.name, sheet.caption = name, caption
    if sheet.is_empty:
        sheet.note = "The rows of this workbook need nothing at this step."
    elif key not in ("Gamma", "Charges"):
        sheet.note = ""
    # The workbook is of one charge. Only curvature's inputs have two measures, one for each side.
    has_sides = len({row.get("measure") for row in sheet.rows}) > 1
    same = {"risk_class", "class_name"} if has_sides else {"risk_class", "class_name", "measure"}
    sheet.columns = [column for column in sheet.columns if column.key not in same]
    return sheet


class _Line(NamedTuple):
    """A line of the first sheet, with its value and its formula in each scenario."""

    label: str
    values: list[float]
    formulas: list[str]


def _results(book: Book, scope: Scope) -> list[_Line]:
    """A line for each group of --separate, under their sum. Default risk and the add-on have one figure."""
    is_flat = scope.measure in ("jtd", "notional")
    lines = list(_flat_lines(book, scope) if is_flat else _scenario_lines(book, scope))
    if not book.is_separate or (scope.bucket and not is_flat):
        return lines
    first, last = _FIRST_RESULT + 2, _FIRST_RESULT + 1 + len(lines)
    sums = [fsum(column) for column in zip(*(line.values for line in lines), strict=True)]
    return [_Line("Charge", sums, [f"SUM({letter}{first}:{letter}{last})" for letter in "BCD"[: len(sums)]]), *lines]


def _flat_lines(book: Book, scope: Scope) -> Iterator[_Line]:
    sheet = book["DRC buckets" if scope.measure == "jtd" else "RRAO"]
    for group, rows in _by_group(sheet).items():
        value, formula = fsum(row["charge"] for row in rows), sheet.total("charge", rows[0], "")
        if not scope.bucket:
            value, formula = max(value, 0), f"MAX({formula},0)"
        yield _Line(f"Charge, {group}" if book.is_separate else "Charge", [value], [formula])


def _scenario_lines(book: Book, scope: Scope) -> Iterator[_Line]:
    sheet = book["Buckets" if scope.bucket else "Charges"]
    labels = {"k_b": "K_b", "s_b": "S_b"} if scope.bucket else {"charge": "Charge"}
    for group, rows in _by_group(sheet).items():
        own = {row["scenario"]: row for row in rows}
        for key, label in labels.items():
            yield _Line(
                f"{label}, {group}" if book.is_separate else label,
                [own[scenario][key] for scenario in SCENARIOS],
                [sheet.cells(key, rows[0], "", scenario=scenario) for scenario in SCENARIOS],
            )


def _by_group(sheet: Sheet) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in sheet.rows:
        groups.setdefault(row["netting_group"], []).append(row)
    return groups


def _write_result(pen: Pen, book: Book, scope: Scope, figures: dict[str, Any], steps: list[Sheet]) -> None:
    title = charge_name(scope.risk_class, scope.measure)
    if scope.bucket:
        title += f", bucket {scope.bucket}"
    facts = [book.names.of_class(scope.risk_class), book.names.of_bucket(scope.risk_class, scope.bucket)]
    if scope.portfolio != "(all)":
        facts.append(f"Portfolio {scope.portfolio}, standing alone")
    facts += [f"As of {figures['as_of']}, {figures['rules']} rules, in {figures['currency']}"]
    note = " ".join(filter(None, [figures["standing"] and f"{figures['standing']}.", multiplier_sentence(figures)]))
    pen.heading(title, ". ".join(filter(None, facts)) + ".", note, link="")
    pen.set_widths(_WIDTHS)
    titles = ["Correlation scenario", *map(str.capitalize, SCENARIOS)]
    if scope.measure in ("jtd", "notional"):
        titles = ["Result", figures["currency"]]
    for column, text in enumerate(titles):
        pen.put(4, column, text, "header right" if column else "header")
    row = 4
    for row, (label, values, formulas) in enumerate(_results(book, scope), _FIRST_RESULT):
        pen.put(row, 0, label, "bold")
        for column, (value, formula) in enumerate(zip(values, formulas, strict=True), 1):
            pen.put(row, column, value, "money bold", formula)
    pen.put(row + 2, 0, "Steps", "section")
    for at, sheet in enumerate(steps, row + 3):
        pen.link(at, 0, sheet.name, sheet.name)
        pen.sheet.merge_range(at, 1, at, 4, "", pen.look("wrapped"))
        pen.put(at, 1, sheet.caption, "wrapped")
        pen.fit_height(at, len(sheet.caption) / sum(_WIDTHS[1:]))
    row += len(steps) + 4
    pen.put(row, 0, "Rows that differ from the SQL")
    pen.put(row, 1, 0, "count left", "+".join(f'COUNTIF({cells},"{DIFFERS}")' for cells in pen.checks) or "0")
    pen.alarm(row, row, 1, "0", ">")
    advice = "Blue cells are inputs: change one, and the formulas carry it here. Filter freely, but do not sort. "
    pen.paragraph(row + 1, 4, sum(_WIDTHS), f"{advice}From the run {figures['run_id']}.", "caption")
