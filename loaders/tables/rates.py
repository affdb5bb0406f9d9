"""The file of --fx, in any of its shapes, as how much one unit of each currency is in the reporting currency."""

from __future__ import annotations

import csv
import math
import re
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from frtb.base.database import insert_rows
from frtb.base.findings import CellError, Finding
from frtb.base.spelling import tidy
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header, currency_columns, is_snapshot_column, may_date_snapshot, titles
from frtb.loaders.layouts.maps import Feed
from frtb.loaders.pipeline.stages import typed_records
from frtb.loaders.pipeline.typed import read_column
from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import read_days
from frtb.loaders.values.units import foreign_currency_in
from frtb.loaders.values.words import fold, parse_currency, parse_pair

from .file_dates import sole_date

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


@dataclass
class _Reader:
    """Reads one file of rates. A row that is at fault refuses only a run that needs its currency."""

    load: Load
    rows: Rows
    faults: dict[str, Finding] = field(default_factory=dict)
    """By currency, the error to give if the run needs its rate."""

    def quotes(self, listed: _Listed) -> list[_Quote]:
        header = self.rows.header
        units_at = self._units_position(listed)
        units = read_column(self.load, self.rows, listed, units_at, kinds.AMOUNT)
        found = []
        for at in [header.positions["rate"]] if "rate" in header.positions else currency_columns(header):
            self.load.note_use(self.rows.first_id, header.titles[at], "rate")
            values = read_column(self.load, self.rows, listed, at, kinds.AMOUNT)
            for row, value, count in zip(listed, values, units, strict=True):
                if quote := self._quote(row, at, value, count, units_at):
                    found.append(quote)
        return self._undisputed(found)

    def _set_aside(self, names: str, problem: object, row: int, at: int | None, code: str = "bad-fx-rate") -> None:
        self.load.report("note", "no-rate", f"{names} has no rate here; no row may need one", self.rows, row, at)
        message = f"rows need the rate of {names}, but {problem}"
        fault = replace(self.load.findings[-1], level="error", code=code, message=message)
        self.faults |= dict.fromkeys(re.findall("[A-Z]{3}", names.upper()), fault)

    def _units_position(self, listed: _Listed) -> int | None:
        """The column that says for how many units a rate is, such as 100."""
        at = _column(self.rows.header, _UNITS)
        if at is None and (amount_at := _column(self.rows.header, "amount")) is not None:
            amounts = set(read_column(self.load, self.rows, listed, amount_at, kinds.AMOUNT))
            at = amount_at if amounts <= {1, 10, 100, 1000, 10_000} else None
        if at is not None:
            self.load.note_use(self.rows.first_id, self.rows.header.titles[at], "units")
        return at

    def _quote(self, row: dict[str, Any], at: int, value: object, count: object, units_at: int | None) -> _Quote | None:
        number, name = row["source_row"], _name_of(self.rows.header, row) or self.rows.header.titles[at]
        if isinstance(value, CellError):
            is_no_rate = value.code in ("not-a-number", "sheet-error")
            self._set_aside(name, value, number, at, "bad-fx-rate" if is_no_rate else value.code)
        elif not isinstance(value, float) or value == 0:
            self._set_aside(name, "the cell is blank or 0", number, at)
        elif value < 0:
            self._set_aside(name, f"the rate {value:g} is not positive", number, at)
        elif count is not None and not (isinstance(count, float) and count > 0):
            self._set_aside(
                name, "its units are wrong; give the units that the rate is for, such as 100", number, units_at
            )
        elif pair := self._pair(name, number):
            units = count if isinstance(count, float) else 1
            source = self.rows.table.place(number, at) + (f", per {units:g}" if units != 1 else "")
            return _Quote(*pair, value / units, number, at, source)
        return None

    def _pair(self, name: str, number: int) -> tuple[str, str] | None:
        """The currency of which one unit is priced, and the currency of the price."""
        positions, per = self.rows.header.positions, self.load.reading.fx_per
        try:
            if _has_pairs(self.rows.header):
                return parse_pair(name)
            return (per, parse_currency(name)) if per else (parse_currency(name), self.load.currency)
        except CellError:
            what = "pair of two currencies, such as GBP/USD" if _has_pairs(self.rows.header) else "currency"
            self._set_aside(name, f"{name} is no {what}", number, min(positions.values()))
            return None

    def _undisputed(self, quotes: list[_Quote]) -> list[_Quote]:
        """Keep one quote for each pair of currencies. If two rows disagree, neither counts."""
        first: dict[tuple[str, str], _Quote] = {}
        disputed = set()
        for quote in quotes:
            expected = 1.0 if quote.base == quote.other else first.setdefault(quote[:2], quote).value
            if quote.value == expected:
                continue
            problem = f"{quote.base} has the rate {quote.value:g} here, but {expected:g} {quote.other} already"
            if quote.base == quote.other:
                # The whole file is then in another currency than we take it to be.
                self.load.report("error", "bad-fx-rate", problem, self.rows, quote.row, quote.at)
            else:
                self._set_aside(f"{quote.base}/{quote.other}", problem, quote.row, quote.at)
                disputed.add(quote[:2])
        return [quote for pair, quote in first.items() if pair not in disputed]


def store_rates(load: Load, table: Table, header: Header, feed: Feed | None) -> dict[str, Finding]:
    """Fill input_fx_rate. Returns, by currency, what to say of a faulty or doubtful rate if the run needs it."""
    if "day" in header.positions and not load.reading.fx_per:
        message = "there is a column for each currency; say for one unit of which, as in --fx-per EUR for the ECB's"
        raise table.refusal("bad-fx-rate", message, header.row[0])
    rows, every_row = typed_records(load, table, header, feed, is_lenient=list(header.positions))
    listed = _of_the_day(load, rows, every_row)
    if "currency" in header.positions:
        listed = _into_reporting_currency(load, rows, listed)
    left_out = [len(every_row) - len(listed), rows.first_id]
    load.db.execute("update input_source set rows_left_out = rows_left_out + ? where source_id = ?", left_out)
    reader = _Reader(load, rows)
    quotes = reader.quotes(listed)
    rates = _in_reporting_currency(load.currency, quotes)
    doubts = _doubt_sizes(load, rows, rates)
    if not _has_pairs(header):
        _doubt_direction(load, rows, quotes)
    # A what-if has the run's rates already, and those stay.
    known = dict(load.db.execute("select currency, rate from input_fx_rate").fetchall())
    if not rates:
        nowhere = table.finding(
            "error", "bad-fx-rate", f"no rate here leads to {load.currency}, the reporting currency"
        )
        doubts |= {code: nowhere for quote in quotes for code in quote[:2] if code not in known}
    for code, quote in rates.items():
        if known.get(code, quote.value) != quote.value:
            message = f"{code} has the rate {quote.value:g} here, but {known[code]:g} {load.currency} already"
            doubts[code] = rows.table.finding("error", "bad-fx-rate", message, quote.row, quote.at)
    insert_rows(load.db, "input_fx_rate", [(code, q.value, q.source) for code, q in rates.items() if code not in known])
    return {
        code: fault for code, fault in reader.faults.items() if code not in (*rates, *known, load.currency)
    } | doubts


def _has_pairs(header: Header) -> bool:
    return "pair" in header.positions or "quote" in header.positions


def _name_of(header: Header, row: dict[str, Any]) -> str:
    """The currency or the pair that a row is of, as written. It is blank in a file with a column for each currency."""
    names = [name for name in ("currency", "pair", "base", "quote") if name in header.positions]
    return "/".join(tidy(row[f"c{header.positions[name]}"] or "") or "(blank)" for name in names)


def _in_reporting_currency(currency: str, quotes: list[_Quote]) -> dict[str, _Quote]:
    """Turn quotes into rates.

    A quote against the reporting currency comes first, and then one through a currency that has a rate.
    """
    rates: dict[str, _Quote] = {}
    reached = {currency: (1.0, "")}
    while reached:
        found: dict[str, _Quote] = {}
        for quote in sorted(quotes, key=lambda each: each.other not in reached):
            for code, through, is_direct in ((quote.base, quote.other, True), (quote.other, quote.base, False)):
                if through in reached and code not in (*rates, *found, currency):
                    rate, second_leg = reached[through]
                    source = quote.source if is_direct else f"{quote.source}, inverted"
                    found[code] = quote._replace(
                        value=rate * quote.value if is_direct else rate / quote.value,
                        source=f"{source}; times {second_leg}" if second_leg else source,
                    )
        rates |= found
        reached = {code: (quote.value, quote.source) for code, quote in found.items()}
    return rates


@cache
def _per_dollar() -> dict[str, float]:
    with _ROUGH.open(encoding="utf-8", newline="") as file:
        return {row["currency"]: float(row["per_usd"]) for row in csv.DictReader(file)}


def _doubt_direction(load: Load, rows: Rows, quotes: list[_Quote]) -> None:
    """Warn if a file without pairs seems upside down. No one rate near 1 shows that, but all together do."""
    sizes = _per_dollar()
    pairs = [(each.value, sizes[each.other] / sizes[each.base]) for each in quotes if {*each[:2]} <= sizes.keys()]
    if not pairs:
        return
    as_read = fmean(abs(math.log(value / rough)) for value, rough in pairs)
    upside_down = fmean(abs(math.log(value * rough)) for value, rough in pairs)
    is_said = any(finding.code == "rate-looks-wrong" for finding in load.findings)
    if as_read > math.log(1.25) and upside_down <= math.log(1.1) and not is_said:
        message = f"the rates are far from their usual sizes, and near them upside down; if they are so, {_turn(load)}"
        load.report("warning", "rates-direction", message, rows, quotes[0].row, quotes[0].at)


def _turn(load: Load) -> str:
    """How to read the rates the other way round."""
    return "leave out --fx-per" if load.reading.fx_per else f"give --fx-per {load.currency}"


def _doubt_sizes(load: Load, rows: Rows, rates: dict[str, _Quote]) -> dict[str, Finding]:
    per_dollar, doubts = _per_dollar(), {}
    for code, quote in rates.items():
        rough = per_dollar[load.currency] / per_dollar[code] if {code, load.currency} <= per_dollar.keys() else 0
        if not rough or _is_near(quote.value, rough):
            continue
        message = f"one {code} is read as {quote.value:.6g} {load.currency}, but is roughly {rough:.2g}"
        if is_upside_down := _is_near(1 / quote.value, rough):
            message += f"; if all the rates are the other way round, {_turn(load)}"
        elif _is_near(quote.value / 100, rough) or _is_near(quote.value * 100, rough):
            message += "; if the rate is for 100 units, say so in a column units"
        load.report("warning", "rate-looks-wrong", message, rows, quote.row, quote.at)
        if not is_upside_down:
            doubts[code] = load.findings.pop()
    return doubts


def _is_near(rate: float, rough: float) -> bool:
    return rough / _FAR <= rate <= rough * _FAR


def check_used_rates(load: Load, doubts: dict[str, Finding]) -> None:
    """Report the doubts about those rates that the run uses."""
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
    """Keep, of several days' rates for a currency, the latest that are not after the run's date."""
    named = rows.header.titles
    dated = (at for at in rows.header.further if is_snapshot_column(named[at]) or may_date_snapshot(named[at]))
    at = rows.header.positions.get(
        "day", next(dated, _column(rows.header, "(rate|fx|fixing|value|effective)(date|dt)"))
    )
    if at is None and (dating := sole_date(load, rows, listed)):
        at = dating[0]
    if at is None:
        return listed
    load.note_use(rows.first_id, named[at], "date")
    for row in listed:
        row["quoted"] = fold(_name_of(rows.header, row))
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
    if at is not None:
        load.note_use(rows.first_id, rows.header.titles[at], "converts into")
    targets = read_column(load, rows, listed, at, kinds.CURRENCY)
    kept = [row for row, target in zip(listed, targets, strict=True) if target == currency or target not in codes]
    if len(kept) < len(listed):
        message = f"{len(listed) - len(kept):,} rates convert into another currency than {currency}, and are left out"
        load.report("note", "rates-into-other", message, rows, 0, at)
    return kept
