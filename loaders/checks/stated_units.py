"""A currency or a scale that a table states in a title, a heading or a number format. Neither is applied."""

from __future__ import annotations

from frtb.base.findings import quoted
from frtb.loaders.context import Load
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header, titles
from frtb.loaders.values import kinds
from frtb.loaders.values.units import foreign_currency_in, foreign_sign, scale_in


def check_stated_units(load: Load, table: Table, header: Header) -> None:
    codes = load.words.currencies
    amounts = [header.positions.get(column.name) for column in header.layout.columns if column.kind is kinds.AMOUNT]
    above = [(row[0], None, " ".join(filter(None, titles(row)))) for row in table.head if row[0] < header.row[0]]
    said: list[tuple[int, int | None, str]] = [*above]
    for at, title in enumerate(header.titles):
        # A label such as "Notional (EUR m)" speaks only of itself.
        if at in amounts or title.lower().startswith(("in ", "all ", "amounts ", "figures ", "values ")):
            said.append((header.row[0], at, title))
    for row, position, text in said:
        if scale := scale_in(text):
            _warn_of_scale(load, table, f"the table says {quoted(scale)}", row, position)
        elif "amount_currency" not in header.positions and (code := foreign_currency_in(text, load.currency, codes)):
            _warn_of_currency(load, table, f"the table says {code}", row, position)
    for (at, mark), row in table.marks.items():
        if mark in codes - {load.currency} or foreign_sign(mark, load.currency):
            if "amount_currency" not in header.positions:
                _warn_of_currency(load, table, f"the cell's format shows {mark}", row, at)
        elif scale_in(f"({mark})"):
            _warn_of_scale(load, table, f"the cell's format shows {quoted(mark)} after the number", row, at)


def _warn_of_scale(load: Load, table: Table, found: str, row: int, at: int | None) -> None:
    message = f"{found}, but amounts count as written; if they are scaled, multiply them out, in the file or in a map"
    load.report("warning", "stated-scale", message, table, row, at)


def _warn_of_currency(load: Load, table: Table, found: str, row: int, at: int | None) -> None:
    message = f"{found}, but amounts count as {load.currency}; give --currency, or a column amount_currency and --fx"
    load.report("warning", "stated-currency", message, table, row, at)
