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
_STEPS = {
    "Input amounts": ("Sensitivities", "Each input row, with the file and cell that it came from."),
    "Bond deltas": ("Delta per currency", "The bonds' sensitivities, whose sum in each currency is its delta."),
    "CVR inputs": ("Inputs", "Each input row's CVR, or the shocked values that give it (MAR21.5)."),
    "Notionals": ("Notionals", "Each input row's notional, without its sign (MAR23.8)."),
    "Tenor mapping": (
        "Tenor mapping",
        "A sensitivity between two tenors of the grid is split linearly. Beyond an end, it goes whole to that end.",
    ),
    "Weighted sensitivities": (
        "Weighted sensitivities",
        "The net sensitivity of each risk factor, times its risk weight: WS = RW × s (MAR21.4(2)-(3)).",
    ),
    "Correlations": ("Correlations", "ρ between the risk factors of a bucket, in the three scenarios (MAR21.6)."),
    "Factor pairs": (
        "Pairs of risk factors",
        "ρ × WS × WS for each pair. Two different factors count twice, and a factor with itself once (MAR21.4(4)).",
    ),
    "Sums by name": ("Sensitivities by name", "The weighted sensitivities of each name, with its tenors side by side."),
    "Tenor pairs": (
        "Pairs of tenors",
        "There are too many pairs of risk factors to list. Those that share a ρ are added up first (MAR21.4(4)).",
    ),
    "Position values": ("Position values", "Each position's value at its base price and at its two shocked prices."),
    "Position CVRs": ("Currency sums and CVRs", "CVR = −(V shocked − V base ∓ shock × delta) (MAR21.5(2))."),
    "Curvature factors": ("CVR by risk factor", "Both CVRs of each risk factor. A loss is positive (MAR21.5(2))."),
    "Curvature sides": (
        "K up and K down",
        "K² = Q + ρ (P² − Q + 2 P N), where P adds the positive CVRs, N the negative ones, and Q the squares of the "
        "positive ones (MAR21.5(3)).",
    ),
    "Buckets": ("K_b and S_b", "The risk position K_b and the sum S_b of each bucket (MAR21.4(4)-(5), MAR21.5(3))."),
    "Gamma": ("Correlations across buckets", "γ between the buckets, in the three scenarios (MAR21.4(5), MAR21.6)."),
    "Charges": ("Charge", "The square root of Σ K_b² + ΣΣ γ S_b S_c, in each scenario (MAR21.4(5), MAR21.5(4))."),
    "Gross JTD": ("Gross JTD", "Each position's jump-to-default amount, scaled for its maturity (MAR22.11-18)."),
    "Tranche weights": ("Tranche weights", "The risk weight that follows from a tranche's rating (MAR22.34)."),
    "Waterfall": (
        "Netting by seniority",
        "From the most senior down: a short offsets a long of the same or higher seniority (MAR22.19).",
    ),
    "Net JTD": ("Net JTD", "Each obligor's net long and net short amount, with its risk weight (MAR22.21, MAR22.24)."),
    "DRC buckets": (
        "HBR and bucket charges",
        "The hedge benefit ratio, and weighted longs less that ratio times weighted shorts (MAR22.23-25).",
    ),
    "RRAO": ("Add-on", "The gross notional times its risk weight (MAR23.8)."),
}
"""For each sheet, its name and caption in the standard's words."""


def name_of(scope: Scope) -> str:
    return scope.risk_class if scope.measure in ("jtd", "notional") else f"{scope.risk_class} {scope.measure}"


def write_charge(db: DuckDBPyConnection, figures: dict[str, Any], scope: Scope, path: Path, progress: Progress) -> None:
    progress.announce(f"Reading the steps of {name_of(scope)}")
    add_steps(book := Book(db, scope))
    steps, rules = [sheet for sheet in book.in_reading_order() if not sheet.is_empty], rules_sheet(db, scope)
    for number, sheet in enumerate(steps, 1):
        _as_a_step(book, scope, sheet, number)
    parameters = book.parameters(steps)
    sheets = [*steps, *(sheet for sheet in (parameters, rules) if sheet.rows)]
    rules.caption = rules.caption.partition(" Views")[0]
    with new_workbook(path, f"{TITLE}: {name_of(scope)} as of {figures['as_of']}") as workbook:
        define_names(workbook, rules)
        first = Pen(workbook, "Result")
        for done, sheet in enumerate(sheets):
            progress.announce(f"Writing {name_of(scope)}: {sheet.name}", done / (len(sheets) + 1))
            write_sheet(first.next(sheet.name), sheet, "Result")
        _write_result(first, book, scope, figures, sheets)
        progress.announce(f"Saving {path.name}", 1 - 1 / (len(sheets) + 1))


def _as_a_step(book: Book, scope: Scope, sheet: Sheet, number: int) -> None:
    key, same = sheet.name, {"risk_class", "class_name", "measure"}
    if key == "Input amounts" and scope.measure in ("curvature", "notional"):
        are_bonds = all(row["is_bond"] for row in sheet.rows)
        key = "Notionals" if scope.measure == "notional" else "Bond deltas" if are_bonds else "CVR inputs"
        same -= {"measure"} if key == "CVR inputs" else set()
    title, sheet.caption = _STEPS[key]
    sheet.name, sheet.note = f"{number} {title}", sheet.note if key in ("Gamma", "Charges") else ""
    sheet.columns = [column for column in sheet.columns if column.key not in same]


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
    pen.heading(title, ". ".join(filter(None, facts)) + ".", multiplier_sentence(figures), link="")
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
