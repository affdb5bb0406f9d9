"""The kinds of column, and how the values of each are read. Every layout shares them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Container, Iterable
from dataclasses import dataclass, replace
from datetime import date

from frtb.base import limits
from frtb.base.findings import CellError, quoted
from frtb.base.spelling import tidy

from .dates import DAY_FIRST, EPOCH_1900, MONTH_FIRST, parse_date, parse_end, settle_order
from .numbers import POINT, parse_number, parse_tenor, settle_style, time_left
from .vocabularies import Words
from .words import NO_CACHED_VALUE, Vocabulary, fold, parse_currency, refuse_sheet_error


@dataclass(frozen=True)
class Conventions:
    """What reading a value depends on besides its own text."""

    words: Words | None = None
    currency: str = ""
    decimal: str | None = None
    point_by_default: bool = True
    dates: str | None = None
    epoch: date = EPOCH_1900
    as_of: date | None = None
    stored: Container[str] = ()
    """The texts of cells that were stored as numbers. They mean what they say, whatever the others' decimal mark."""

    @property
    def vocabulary(self) -> Words:
        assert self.words is not None, "only rulebooks are read before there is a rulebook"
        return self.words


@dataclass(frozen=True)
class Range:
    """The values that a column of numbers may take, both ends included."""

    low: float
    high: float
    message: str
    """What is said of a value that fails the check. The value stands as {0}, and a hundredth of it as {1}."""
    code: str = "wrong-unit"

    def fault(self, value: float) -> CellError:
        return CellError(self.code, self.message.format(value, value / 100))


ANY_SIZE = Range(-limits.AMOUNT, limits.AMOUNT, "{:g} is too large", "too-large")
ABOVE_ZERO = 1e-300


@dataclass(frozen=True)
class Kind:
    sql_type: str
    parse: Callable[[str, Conventions], object]
    plain: str = "false"
    """SQL that is true where the text {0} needs no parsing, so that Python never sees it."""
    plain_value: str = "{0}"
    is_ratio: bool = False
    """Whether a cell shown as a percentage is read as shown."""
    is_time: bool = False
    takes_errors: bool = False
    """Whether a sheet's #N/A is a value like any other."""
    ranges: tuple[Range, ...] = ()
    """Every column of numbers has at least one."""
    least_percent: float = 0
    """Under a heading that says percent, a bare number up to this can only be a decimal put there by mistake."""

    def __post_init__(self) -> None:
        if self.sql_type == "double" and not self.ranges:
            raise ValueError("a column of numbers needs a range")

    def within(self, low: float, high: float, message: str, code: str = "wrong-unit") -> Kind:
        return replace(self, ranges=(*self.ranges, Range(low, high, message, code)))

    def is_plain(self, text: str) -> str:
        if not self.ranges or self.plain_value == "null":
            return self.plain.format(text)
        low, high = max(each.low for each in self.ranges), min(each.high for each in self.ranges)
        value = f"try_cast({self.plain_value.format(text)} as double)"
        return f"({self.plain.format(text)} and {value} between {low:e} and {high:e})"

    @property
    def is_amount(self) -> bool:
        return self.parse is _amount

    @property
    def is_decimal(self) -> bool:
        """Whether this is a ratio that is written as 0.75, and so could be headed as a percentage."""
        return self.parse is _decimal

    def in_percent(self) -> Kind:
        """The same ratio under a heading that says percent."""
        return replace(self, parse=percent(self.least_percent).parse, plain="false", is_ratio=True)

    @property
    def is_number(self) -> bool:
        """Whether a cell's number is all that counts. A length of time also has the unit that its format shows."""
        return self.sql_type == "double" and not self.is_time


def read_values(texts: Iterable[str], kind: Kind, conventions: Conventions) -> dict[str, object]:
    """Each distinct text of one column as its value, None or a CellError. The column settles its own ambiguities."""
    tidied = {text: tidy(text) for text in texts}
    if kind.is_number:
        written = (clean for text, clean in tidied.items() if text not in conventions.stored)
        conventions = replace(conventions, decimal=settle_style(written) or conventions.decimal)
    elif kind.sql_type == "date" or kind.is_time:
        conventions = replace(conventions, dates=settle_order(tidied.values()) or conventions.dates)
    values: dict[str, object] = {}
    as_stored = replace(conventions, decimal=POINT)
    for text, clean in tidied.items():
        try:
            if not kind.takes_errors or (clean == NO_CACHED_VALUE and kind is not REMARK):
                refuse_sheet_error(clean)
            own = as_stored if text in conventions.stored else conventions
            values[text] = value = kind.parse(clean, own) if clean else None
            for bounds in kind.ranges:
                if isinstance(value, float) and not bounds.low <= value <= bounds.high:
                    raise bounds.fault(value)
        except CellError as error:
            values[text] = error
    return values


def read_days(texts: Collection[str], conventions: Conventions) -> list[dict[str, date | None]]:
    """A column that says of which day its rows are: its readings that have the run's date, or else the likeliest one.

    So where nothing else settles 05/06/2026, the run's date does.
    """
    orders = [conventions.dates] if conventions.dates else [DAY_FIRST, MONTH_FIRST]
    values = (read_values(texts, DATE, replace(conventions, dates=order)) for order in orders)
    readings = [{text: day if isinstance(day, date) else None for text, day in each.items()} for each in values]
    return [days for days in readings if conventions.as_of in days.values()] or readings[:1]


def _amount(text: str, c: Conventions) -> float:
    if c.currency:
        text = text.removeprefix(c.currency).removesuffix(c.currency).strip() or text
    value, is_percent = parse_number(text, c.decimal, c.point_by_default)
    if is_percent:
        raise CellError("not-a-number", f"{quoted(text)} is a percentage where an amount is needed")
    return float(value)


def _decimal(text: str, c: Conventions) -> float:
    value, is_percent = parse_number(text, c.decimal, c.point_by_default)
    return float(value / 100 if is_percent else value)


def _tenor(text: str, c: Conventions) -> float:
    """Read a tenor in years. A date stands for the time left to it."""
    try:
        if (years := parse_tenor(text)) <= limits.YEARS_LEFT:
            return years
        fault = CellError(
            "bad-tenor",
            f"the tenor {quoted(text)} is over {limits.YEARS_LEFT} years; write days as 90D, or a date as 2027-06-30",
        )
    except CellError as error:
        fault = error
    try:
        day = parse_end(text, c.dates, c.epoch)
    except CellError as error:
        raise fault if error.code == "bad-date" else error from None
    if c.as_of is None:
        raise fault
    if day < c.as_of:
        message = f"the tenor {quoted(text)} is the date {day}, which is past; write days as 90D, or correct the date"
        raise CellError("bad-tenor", message)
    return parse_tenor(f"{(day - c.as_of).days}d")


def _maturity(text: str, c: Conventions) -> date | None:
    """Read a maturity's date. A length of time is none, and YEARS_LEFT reads it."""
    return parse_end(text, c.dates, c.epoch) if time_left(text) is None else None


def percent(least_bare: float, lowest: float = 0) -> Kind:
    """A column in percent. A bare number up to `least_bare` can only be a decimal put there by mistake."""

    def parse(text: str, c: Conventions) -> float:
        value, is_percent = parse_number(text, c.decimal, c.point_by_default)
        if not is_percent and 0 < abs(float(value)) <= least_bare:
            raise CellError(
                "wrong-unit",
                f"{quoted(text)} looks like a decimal, but this column is in percent; "
                f"write {float(value * 100):g}, or {float(value):g}% if that is meant",
            )
        return float(value / 100)

    outside = Range(lowest / 100, 1, f"{{:.2%}} is outside {lowest:g} to 100 percent")
    return Kind("double", parse, is_ratio=True, ranges=(outside,))


def word(parse: Callable[[str, Words], str | None]) -> Kind:
    return Kind("varchar", lambda text, c: parse(text, c.vocabulary))


_SIDES = Vocabulary.of("Long/Short", {"long": ("L", "buy", "bought"), "short": ("S", "sell", "sold")})
_PLAIN_TEXT = "regexp_full_match({0}, '[!\"$-~][!-~]*( [!-~]+)*')"

TEXT = Kind("varchar", lambda text, _: text, plain=_PLAIN_TEXT)
REMARK = replace(TEXT, takes_errors=True)
"""Text that no figure depends on, so that even #N/A may stand."""
AMOUNT = Kind(
    "double",
    _amount,
    plain="regexp_full_match({0}, '-?[0-9]+([.,][0-9]+)?(e[-+]?[0-9]+)?') "
    "and not regexp_full_match({0}, '-?[1-9][0-9]?[0-9]?[.,][0-9][0-9][0-9]')",
    plain_value="replace({0}, ',', '.')",
    ranges=(ANY_SIZE,),
)
_YEARS = Range(0, limits.YEARS_LEFT, f"{{:.0f}} years is over {limits.YEARS_LEFT}", "bad-tenor")
TENOR = Kind("double", _tenor, "regexp_full_match({0}, '[0-9][0-9]?([.][0-9]+)?')", is_time=True, ranges=(_YEARS,))
_PLAIN_DATE = "{0} like '2___-__-__' and try_cast({0} as date) is not null"
DATE = Kind("date", lambda text, c: parse_date(text, c.dates, c.epoch), plain=_PLAIN_DATE)
MATURITY = Kind("date", _maturity, plain=_PLAIN_DATE)
YEARS_LEFT = Kind(
    "double", lambda text, _: time_left(text), plain=_PLAIN_DATE, plain_value="null", is_time=True, ranges=(_YEARS,)
)
"""A maturity column is read twice: as MATURITY for its dates, and as this for its lengths of time."""
DECIMAL = Kind("double", _decimal, is_ratio=True, ranges=(ANY_SIZE,))
OPERAND = replace(AMOUNT, parse=_decimal)
"""A decimal or a percentage that may differ on every row, such as a volatility."""
WEIGHT = DECIMAL.within(0, limits.AMOUNT, "the weight {:g} is negative", "bad-weight")
WEIGHT_UP_TO_ONE = WEIGHT.within(0, 1, "the weight {0:g} is above 1; weights are decimals, so write {1:g} for {0:g}%")
CORRELATION = DECIMAL.within(-1, 1, "the correlation {:g} is outside -1 to 1; write 0.5 or 50% for a half")
CURRENCY = Kind("varchar", lambda text, _: parse_currency(text))
LONG_SHORT = Kind("varchar", lambda text, _: _SIDES.parse(text))
ASSET = Kind("varchar", lambda text, _: "Bond" if fold(text) in ("bond", "bonds") else text)
