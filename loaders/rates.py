"""Load the file of --fx: how much one unit of each currency is in the reporting currency."""

from __future__ import annotations

import re
from datetime import date
from typing import Any

from frtb.base.database import insert_rows
from frtb.base.findings import CellError
from frtb.loaders.formats.tables import Row, Table, cell_text
from frtb.loaders.layouts.headers import Header, is_snapshot_column, may_date_snapshot, titles
from frtb.loaders.values import kinds
from frtb.loaders.values.dates import DAY_FIRST, MONTH_FIRST
from frtb.loaders.values.kinds import Conventions, Kind, read_values
from frtb.loaders.values.units import foreign_currency_in
from frtb.loaders.values.words import fold

from .context import Load
from .parameters import SmallTable

_UNITS = r"units?|per|perunits?|quantity|nominal|factor|unitsperrate"
_TARGET = r"(to|into|target|quote|quoted|term|terms|counter|reporting|domestic|local|base)(currency|ccy|cur)?"
RATE_DOUBTS = ("rates-date", "rates-direction")
"""Warnings that matter only if some row is converted."""


def load_fx_rates(load: Load, table: Table, header: Header) -> None:
    sheet = SmallTable(load, table, header)
    source_id = load.add_source(table, header.layout.name, header.layout.table)
    every_row, at = sheet.data_rows(), header.positions["rate"]
    rows = _into_reporting_currency(sheet, _of_the_day(sheet, every_row))
    known = dict(load.db.execute("select currency, rate from input_fx_rate").fetchall()) | {load.currency: 1.0}
    quotes, units_at = _read(sheet, rows, at, kinds.AMOUNT), _column(sheet, _UNITS)
    units = _read(sheet, rows, units_at, kinds.AMOUNT)
    new = []
    for (number, _), currency, quote, per in zip(rows, sheet.column(rows, "currency"), quotes, units, strict=True):
        if isinstance(quote, CellError) and quote.code not in ("not-a-number", "sheet-error"):
            sheet.report("error", quote.code, str(quote), number, at)
        elif not isinstance(quote, float) or quote == 0:
            sheet.report("note", "no-rate", f"{currency} has no rate here; no row may need one", number, at)
        elif quote < 0:
            sheet.report("error", "bad-fx-rate", f"the rate {quote:g} is not positive", number, at)
        elif per is not None and not (isinstance(per, float) and per > 0):
            sheet.report("error", "bad-fx-rate", "give the units that the rate is for, such as 100", number, units_at)
        elif currency and currency not in known:
            known[currency] = quote / (per or 1)
            new.append(
                (currency, known[currency], sheet.place(number, at) + f", per {per or 1:g}" * bool((per or 1) - 1))
            )
        elif currency and known[currency] != quote / (per or 1):
            message = f"{currency} has the rate {quote:g} here, but {known[currency]:g} {load.currency} already"
            sheet.report("error", "bad-fx-rate", message, number, at)
    insert_rows(load.db, "input_fx_rate", new)
    load.db.execute(
        "update input_source set rows_read = ?, rows_left_out = ? where source_id = ?",
        [len(every_row), len(every_row) - len(rows), source_id],
    )


def _column(sheet: SmallTable, pattern: str) -> int | None:
    return next((at for at in sheet.header.further if re.fullmatch(pattern, fold(sheet.header.titles[at]))), None)


def _read(sheet: SmallTable, rows: list[Row], at: int | None, kind: Kind, way: Conventions | None = None) -> list[Any]:
    """Each row's value, None or CellError. Nothing is reported."""
    texts = [cell_text(cells[at], kind.is_number) if at is not None and at < len(cells) else "" for _, cells in rows]
    values = read_values(texts, kind, way or sheet.load.conventions(sheet.table))
    return [values[text] for text in texts]


def _of_the_day(sheet: SmallTable, rows: list[Row]) -> list[Row]:
    """Of several days' rates for a currency, the latest that are not after the run's date."""
    load, named = sheet.load, sheet.header.titles
    dated = (at for at in sheet.header.further if is_snapshot_column(named[at]) or may_date_snapshot(named[at]))
    if (at := next(dated, _column(sheet, "(rate|fx|fixing|value|effective)(date|dt)"))) is None:
        return rows
    orders = [load.reading.dates] if load.reading.dates else [DAY_FIRST, MONTH_FIRST]
    readings = [_read(sheet, rows, at, kinds.DATE, Conventions(dates=each, epoch=sheet.table.epoch)) for each in orders]
    days = next((days for days in readings if load.as_of in days), readings[0])
    currencies = _read(sheet, rows, sheet.header.positions["currency"], kinds.CURRENCY)
    chosen: dict[object, date] = {}
    for currency, day in zip(currencies, days, strict=True):
        if isinstance(day, date):
            candidates = (day, chosen.get(currency, day))
            chosen[currency] = min(candidates, key=lambda each: (each > load.as_of, abs(each - load.as_of)))
    kept = [
        (row, day)
        for row, currency, day in zip(rows, currencies, days, strict=True)
        if not isinstance(day, date) or day == chosen[currency]
    ]
    if len(kept) < len(rows):
        sheet.report(
            "note", "rates-of-other-days", f"{len(rows) - len(kept):,} rates of other days are left out", at=at
        )
    if stale := [(row, day) for row, day in kept if isinstance(day, date) and day != load.as_of]:
        message = f"this rate is of {stale[0][1]}, but the run is as of {load.as_of}; give that day's rates"
        sheet.report("warning" if load.is_dated else "note", "rates-date", message, stale[0][0][0], at)
    return [row for row, _ in kept]


def _into_reporting_currency(sheet: SmallTable, rows: list[Row]) -> list[Row]:
    currency, at = sheet.load.currency, _column(sheet, _TARGET)
    codes = {row["currency"] for row in sheet.load.rules["currency"]}
    for row in sheet.table.head:
        text = " ".join(titles(row))
        if row[0] < sheet.header.row[0] and (other := foreign_currency_in(text, currency, codes)):
            message = f"the title says {other}, but the rates are taken to convert into {currency}; see --currency"
            sheet.report("warning", "rates-direction", message, row[0])
    targets = _read(sheet, rows, at, kinds.CURRENCY)
    kept = [row for row, target in zip(rows, targets, strict=True) if target == currency or target not in codes]
    if len(kept) < len(rows):
        message = f"{len(rows) - len(kept):,} rates convert into another currency than {currency}, and are left out"
        sheet.report("note", "rates-into-other", message, at=at)
    return kept
