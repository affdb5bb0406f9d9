"""Load the file of --fx: how much one unit of each currency is in the reporting currency."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import date
from typing import Any

from frtb.base.database import insert_rows
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header, is_snapshot_column, may_date_snapshot, titles
from frtb.loaders.pipeline.stages import typed_records
from frtb.loaders.pipeline.typed import read_column
from frtb.loaders.values import kinds
from frtb.loaders.values.dates import DAY_FIRST, MONTH_FIRST
from frtb.loaders.values.units import foreign_currency_in
from frtb.loaders.values.words import fold

_UNITS = r"units?|per|perunits?|quantity|nominal|factor|unitsperrate"
_TARGET = r"(to|into|target|quote|quoted|term|terms|counter|reporting|domestic|local|base)(currency|ccy|cur)?"
RATE_DOUBTS = ("rates-date", "rates-direction")
"""Warnings that matter only if some row is converted."""

_Listed = list[dict[str, Any]]


def store_rates(load: Load, table: Table, header: Header) -> None:
    (rows, every_row), at = typed_records(load, table, header, is_lenient=["rate"]), header.positions["rate"]
    listed = _into_reporting_currency(load, rows, _of_the_day(load, rows, every_row))
    known = dict(load.db.execute("select currency, rate from input_fx_rate").fetchall()) | {load.currency: 1.0}
    units_at, new = _column(header, _UNITS), []
    for row, per in zip(listed, read_column(load, rows, listed, units_at, kinds.AMOUNT), strict=True):
        number, currency, quote = row["source_row"], row["currency"], row["rate"]
        code, _, fault = (row["rate_fault"] or "").partition(":")
        if code not in ("", "not-a-number", "sheet-error"):
            load.report_cell("error", code, fault, rows, number, at)
        elif not quote:
            load.report_cell("note", "no-rate", f"{currency} has no rate here; no row may need one", rows, number, at)
        elif quote < 0:
            load.report_cell("error", "bad-fx-rate", f"the rate {quote:g} is not positive", rows, number, at)
        elif per is not None and not (isinstance(per, float) and per > 0):
            message = "give the units that the rate is for, such as 100"
            load.report_cell("error", "bad-fx-rate", message, rows, number, units_at)
        elif currency and currency not in known:
            known[currency] = quote / (per or 1)
            new.append((currency, known[currency], rows.place(number, at) + f", per {per or 1:g}" * ((per or 1) != 1)))
        elif currency and known[currency] != quote / (per or 1):
            message = f"{currency} has the rate {quote:g} here, but {known[currency]:g} {load.currency} already"
            load.report_cell("error", "bad-fx-rate", message, rows, number, at)
    insert_rows(load.db, "input_fx_rate", new)
    left_out = [len(every_row) - len(listed), rows.first_id]
    load.db.execute("update input_source set rows_left_out = rows_left_out + ? where source_id = ?", left_out)


def _column(header: Header, pattern: str) -> int | None:
    return next((at for at in header.further if re.fullmatch(pattern, fold(header.titles[at]))), None)


def _of_the_day(load: Load, rows: Rows, listed: _Listed) -> _Listed:
    """Of several days' rates for a currency, the latest that are not after the run's date."""
    named = rows.header.titles
    dated = (at for at in rows.header.further if is_snapshot_column(named[at]) or may_date_snapshot(named[at]))
    if (at := next(dated, _column(rows.header, "(rate|fx|fixing|value|effective)(date|dt)"))) is None:
        return listed
    readings = [
        read_column(replace(load, reading=replace(load.reading, dates=order)), rows, listed, at, kinds.DATE)
        for order in ([load.reading.dates] if load.reading.dates else [DAY_FIRST, MONTH_FIRST])
    ]
    days = list(zip(listed, next((days for days in readings if load.as_of in days), readings[0]), strict=True))
    chosen: dict[str, date] = {}
    for row, day in days:
        if isinstance(day, date):
            candidates = (day, chosen.get(row["currency"], day))
            chosen[row["currency"]] = min(candidates, key=lambda each: (each > load.as_of, abs(each - load.as_of)))
    kept = [(row, day) for row, day in days if not isinstance(day, date) or day == chosen[row["currency"]]]
    if len(kept) < len(listed):
        message = f"{len(listed) - len(kept):,} rates of other days are left out"
        load.report_cell("note", "rates-of-other-days", message, rows, 0, at)
    if stale := [(row["source_row"], day) for row, day in kept if isinstance(day, date) and day != load.as_of]:
        message = f"this rate is of {stale[0][1]}, but the run is as of {load.as_of}; give that day's rates"
        load.report_cell("warning" if load.is_dated else "note", "rates-date", message, rows, stale[0][0], at)
    return [row for row, _ in kept]


def _into_reporting_currency(load: Load, rows: Rows, listed: _Listed) -> _Listed:
    currency, at = load.currency, _column(rows.header, _TARGET)
    codes = {row["currency"] for row in load.rules["currency"]}
    for row in rows.table.head:
        if row[0] < rows.header.row[0] and (other := foreign_currency_in(" ".join(titles(row)), currency, codes)):
            message = f"the title says {other}, but the rates are taken to convert into {currency}; see --currency"
            load.report_cell("warning", "rates-direction", message, rows, row[0])
    targets = read_column(load, rows, listed, at, kinds.CURRENCY)
    kept = [row for row, target in zip(listed, targets, strict=True) if target == currency or target not in codes]
    if len(kept) < len(listed):
        message = f"{len(listed) - len(kept):,} rates convert into another currency than {currency}, and are left out"
        load.report_cell("note", "rates-into-other", message, rows, 0, at)
    return kept
