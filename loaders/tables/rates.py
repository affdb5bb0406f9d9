"""The file of --fx, in any of its shapes, as how much one unit of each currency is in the reporting currency."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from frtb.base.database import insert_rows
from frtb.base.findings import CellError, Finding
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header, currency_columns, is_snapshot_column, may_date_snapshot, titles
from frtb.loaders.layouts.maps import Feed
from frtb.loaders.pipeline.stages import typed_records
from frtb.loaders.pipeline.typed import read_column
from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import read_days
from frtb.loaders.values.units import foreign_currency_in
from frtb.loaders.values.words import fold, parse_pair

_UNITS = r"units?|per|perunits?|quantity|nominal|factor|unitsperrate"
_TARGET = r"(to|into|target|quote|quoted|term|terms|counter|reporting|domestic|local|base)(currency|ccy|cur)?"
_ROUGH = Path(kinds.__file__).with_name("rough_rates.csv")
"""Units for one dollar, to two digits, from the ECB's reference rates of 2026-02-06. They never convert an amount."""
_FAR = 3

_Listed = list[dict[str, Any]]


class _Quote(NamedTuple):
    """One unit of `base` is `value` units of `other`."""

    base: str
    other: str
    value: float
    row: int
    at: int
    source: str


def store_rates(load: Load, table: Table, header: Header, feed: Feed | None) -> dict[str, Finding]:
    """Returns what to say of each rate that cannot be read or is far from its rough size, should the run need it."""
    if "day" in header.positions and not load.reading.fx_per:
        message = "there is a column for each currency; say for one unit of which, as in --fx-per EUR for the ECB's"
        raise table.refusal("bad-fx-rate", message, header.row[0])
    rows, every_row = typed_records(load, table, header, feed, is_lenient=["rate"])
    listed = _of_the_day(load, rows, every_row)
    listed = _into_reporting_currency(load, rows, listed) if "currency" in header.positions else listed
    left_out = [len(every_row) - len(listed), rows.first_id]
    load.db.execute("update input_source set rows_left_out = rows_left_out + ? where source_id = ?", left_out)
    unread: dict[str, Finding] = {}
    quotes = list(_quotes(load, rows, listed, unread))
    rates = _in_reporting_currency(load, rows, quotes)
    if not rates and any(quote.base != quote.other for quote in quotes):
        load.report("error", "bad-fx-rate", f"no rate here leads to {load.currency}, the reporting currency", table)
    known = dict(load.db.execute("select currency, rate from input_fx_rate").fetchall())
    for code, quote in rates.items():
        if known.get(code, quote.value) != quote.value:
            message = f"{code} has the rate {quote.value:g} here, but {known[code]:g} {load.currency} already"
            load.report("error", "bad-fx-rate", message, rows, quote.row, quote.at)
    insert_rows(load.db, "input_fx_rate", [(code, q.value, q.source) for code, q in rates.items() if code not in known])
    return {code: unread[code] for code in unread.keys() - {*rates, *known}} | _doubt_sizes(load, rows, rates)


def _quotes(load: Load, rows: Rows, listed: _Listed, unread: dict[str, Finding]) -> Iterator[_Quote]:
    """`unread` gets the error for each currency whose cell is no rate."""
    header, per = rows.header, load.reading.fx_per
    units_at = _column(header, _UNITS)
    if units_at is None and (amount_at := _column(header, "amount")) is not None:
        is_units = set(read_column(load, rows, listed, amount_at, kinds.AMOUNT)) <= {1, 10, 100, 1000, 10_000}
        units_at = amount_at if is_units else None
    units = read_column(load, rows, listed, units_at, kinds.AMOUNT)
    for at in [header.positions["rate"]] if "rate" in header.positions else currency_columns(header):
        for row, value, count in zip(listed, read_column(load, rows, listed, at, kinds.AMOUNT), units, strict=True):
            number, name = row["source_row"], row.get("currency", row.get("pair", header.titles[at]))
            if isinstance(value, CellError) and value.code not in ("not-a-number", "sheet-error"):
                load.report("error", value.code, str(value), rows, number, at)
            elif not isinstance(value, float) or value == 0:
                load.report("note", "no-rate", f"{name} has no rate here; no row may need one", rows, number, at)
                cause = value if isinstance(value, CellError) else "the cell is blank or 0"
                fault = replace(load.findings[-1], level="error", message=f"rows need the rate of {name}, but {cause}")
                unread |= dict.fromkeys(re.findall("[A-Z]{3}", str(name).upper()), replace(fault, code="bad-fx-rate"))
            elif value < 0:
                load.report("error", "bad-fx-rate", f"the rate {value:g} is not positive", rows, number, at)
            elif count is not None and not (isinstance(count, float) and count > 0):
                message = "give the units that the rate is for, such as 100"
                load.report("error", "bad-fx-rate", message, rows, number, units_at)
            elif name:
                try:
                    base, other = parse_pair(name) if "pair" in row else (per, name) if per else (name, load.currency)
                except CellError:
                    message = f"{name} is no pair of two currencies, such as GBP/USD"
                    load.report("error", "bad-fx-rate", message, rows, number, header.positions["pair"])
                    continue
                source = rows.table.place(number, at) + f", per {count or 1:g}" * ((count or 1) != 1)
                yield _Quote(base, other, value / (count or 1), number, at, source)


def _in_reporting_currency(load: Load, rows: Rows, quotes: list[_Quote]) -> dict[str, _Quote]:
    """A quote against the reporting currency comes first, and then one through a currency that has a rate."""
    first: dict[tuple[str, str], _Quote] = {}
    for quote in quotes:
        expected = 1.0 if quote.base == quote.other else first.setdefault(quote[:2], quote).value
        if quote.value != expected:
            message = f"{quote.base} has the rate {quote.value:g} here, but {expected:g} {quote.other} already"
            load.report("error", "bad-fx-rate", message, rows, quote.row, quote.at)
    rates: dict[str, _Quote] = {}
    reached = {load.currency: (1.0, "")}
    while reached:
        found: dict[str, _Quote] = {}
        for quote in sorted(first.values(), key=lambda each: each.other not in reached):
            for code, through, is_direct in ((quote.base, quote.other, True), (quote.other, quote.base, False)):
                if through in reached and code not in (*rates, *found, load.currency):
                    rate, source = reached[through]
                    value = rate * quote.value if is_direct else rate / quote.value
                    source = quote.source + ", inverted" * (not is_direct) + (source and f"; times {source}")
                    found[code] = quote._replace(value=value, source=source)
        rates |= found
        reached = {code: (quote.value, quote.source) for code, quote in found.items()}
    return rates


def _doubt_sizes(load: Load, rows: Rows, rates: dict[str, _Quote]) -> dict[str, Finding]:
    with _ROUGH.open(encoding="utf-8", newline="") as file:
        per_dollar = {row["currency"]: float(row["per_usd"]) for row in csv.DictReader(file)}
    doubts = {}
    for code, quote in rates.items():
        rough = per_dollar[load.currency] / per_dollar[code] if {code, load.currency} <= per_dollar.keys() else 0
        if not rough or _is_near(quote.value, rough):
            continue
        message = f"one {code} is read as {quote.value:.6g} {load.currency}, but is roughly {rough:.2g}"
        if is_upside_down := _is_near(1 / quote.value, rough):
            advice = "leave out --fx-per" if load.reading.fx_per else f"give --fx-per {load.currency}"
            message += f"; if all the rates are the other way round, {advice}"
        elif _is_near(quote.value / 100, rough) or _is_near(quote.value * 100, rough):
            message += "; if the rate is for 100 units, say so in a column units"
        load.report("warning", "rate-looks-wrong", message, rows, quote.row, quote.at)
        if not is_upside_down:
            doubts[code] = load.findings.pop()
    return doubts


def _is_near(rate: float, rough: float) -> bool:
    return rough / _FAR <= rate <= rough * _FAR


def check_used_rates(load: Load, doubts: dict[str, Finding]) -> None:
    """Most doubts about a rate matter only if the run uses it."""
    if "fx" not in load.reading.static_data:
        return
    if not (used := load.converted_currencies):
        load.findings = [each for each in load.findings if each.code not in ("rates-date", "rates-direction")]
    caps = "select distinct unnest([market_cap_currency, currency]) from input_issuer, rule_size where market_cap > 0"
    used |= {code for (code,) in load.db.execute(caps).fetchall()}
    load.findings += [doubts[code] for code in sorted(used & doubts.keys())]


def _column(header: Header, pattern: str) -> int | None:
    return next((at for at in header.further if re.fullmatch(pattern, fold(header.titles[at]))), None)


def _of_the_day(load: Load, rows: Rows, listed: _Listed) -> _Listed:
    """Of several days' rates for a currency, the latest that are not after the run's date."""
    named = rows.header.titles
    dated = (at for at in rows.header.further if is_snapshot_column(named[at]) or may_date_snapshot(named[at]))
    at = rows.header.positions.get(
        "day", next(dated, _column(rows.header, "(rate|fx|fixing|value|effective)(date|dt)"))
    )
    if at is None:
        return listed
    for row in listed:
        row["quoted"] = row.get("currency", fold(row.get("pair") or ""))
    reading = read_days({row[f"c{at}"] or "" for row in listed}, load.conventions(rows.table))[0]
    days = [(row, reading[row[f"c{at}"] or ""]) for row in listed]
    chosen: dict[str, date] = {}
    for row, day in days:
        if day:
            candidates = (day, chosen.get(row["quoted"], day))
            chosen[row["quoted"]] = min(candidates, key=lambda each: (each > load.as_of, abs(each - load.as_of)))
    kept = [(row, day) for row, day in days if day is None or day == chosen[row["quoted"]]]
    if len(kept) < len(listed):
        message = f"{len(listed) - len(kept):,} rates of other days are left out"
        load.report("note", "rates-of-other-days", message, rows, 0, at)
    if stale := [(row["source_row"], day) for row, day in kept if day and day != load.as_of]:
        message = f"this rate is of {stale[0][1]}, but the run is as of {load.as_of}; give that day's rates"
        load.report("warning" if load.is_dated else "note", "rates-date", message, rows, stale[0][0], at)
    return [row for row, _ in kept]


def _into_reporting_currency(load: Load, rows: Rows, listed: _Listed) -> _Listed:
    currency, at = load.reading.fx_per or load.currency, _column(rows.header, _TARGET)
    codes = load.words.currencies
    for row in rows.table.head:
        if (
            row[0] < rows.header.row[0]
            and not load.reading.fx_per
            and (other := foreign_currency_in(" ".join(titles(row)), currency, codes))
        ):
            message = f"the title says {other}, but the rates are taken to convert into {currency}; see --currency"
            load.report("warning", "rates-direction", message, rows, row[0])
    targets = read_column(load, rows, listed, at, kinds.CURRENCY)
    kept = [row for row, target in zip(listed, targets, strict=True) if target == currency or target not in codes]
    if len(kept) < len(listed):
        message = f"{len(listed) - len(kept):,} rates convert into another currency than {currency}, and are left out"
        load.report("note", "rates-into-other", message, rows, 0, at)
    return kept
