"""Dates as people write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from frtb.base.findings import CellError, quoted

from .numbers import MIXED

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
EPOCH_1900, EPOCH_1904 = date(1899, 12, 30), date(1904, 1, 1)
EARLIEST = date(1950, 1, 1)
"""Anything before this is a slip, such as a year or a tenor taken for a serial number."""

_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(
    # Oracle parts a time with points, Db2 also joins it on with a dash, and SAS with a colon.
    r"(?P<clock>[ t:][0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?"
    r"|(?<=[0-9])[ -][0-9]{2}\.[0-9]{2}\.[0-9]{2}([.,][0-9]+)?)"
    r" ?(?P<half>[ap]m(?![a-z]+/))? ?(z|utc|gmt|(?P<place>[a-z]+/[a-z_]+)|(?P<offset>[-+][0-9]{2}(:?[0-9]{2})?))?$"
)
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/. ]([0-9]{1,2})[-/. ]([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/. ]+([0-9]{1,2})[-/. ]+([0-9]{4}|[0-9]{2})")
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_NAMED = (
    re.compile(rf"{_DAY}[-/. ]*(?P<month>[a-z]{{3,9}})[-/., ]*(?P<year>[0-9]{{4}}|[0-9]{{2}})"),
    re.compile(rf"(?P<month>[a-z]{{3,9}})[-/. ]*{_DAY}[-/., ]+(?P<year>[0-9]{{4}}|[0-9]{{2}})"),
    re.compile(rf"(?P<year>[0-9]{{4}})[-/. ](?P<month>[a-z]{{3,9}})[-/. ]{_DAY}"),
)
_SERIAL = re.compile(r"([0-9]{5})(?:[.,][0-9]+)?")


def _match_year_last(text: str) -> re.Match[str] | None:
    return _YEAR_LAST.fullmatch(_TIME.sub("", text.lower()))


def has_order(text: str) -> bool:
    """Whether a date opens with its day and month, in whichever order."""
    return bool(_match_year_last(text))


def settle_order(texts: Iterable[str]) -> str | None:
    """Whether a column's dates prove it to be day first or month first."""
    orders = set()
    for text in texts:
        if match := _match_year_last(text):
            first, second = int(match[1]), int(match[2])
            if min(first, second) <= 12 < max(first, second):
                orders.add(DAY_FIRST if first > second else MONTH_FIRST)
    return MIXED if len(orders) > 1 else next(iter(orders), None)


def parse_date(text: str, order: str | None = None, epoch: date = EPOCH_1900) -> date:
    try:
        found = _read(text, order, epoch)
    except CellError:
        raise
    except ValueError:
        found = None
    if found is None or found < EARLIEST:
        raise CellError("bad-date", f"{quoted(text)} is not a date; write it as 2027-06-30")
    return found


def parse_end(text: str, order: str | None = None, epoch: date = EPOCH_1900) -> date:
    """Read a maturity. A time with a zone is of its day in UTC, as it is when it comes typed."""
    day, match = parse_date(text, order, epoch), _TIME.search(text.lower())
    if match is None or day == date.max:
        return day
    hours, minutes = map(int, re.findall("[0-9]+", match["clock"])[:2])
    if match["half"]:
        hours = hours % 12 + (12 if match["half"] == "pm" else 0)
    try:
        moment = datetime.combine(day, time(), _zone(match)) + timedelta(hours=hours, minutes=minutes)
    except (KeyError, ValueError):
        raise CellError("bad-date", f"{quoted(text)} has an unknown time zone; write it as 2027-06-30") from None
    return moment.astimezone(UTC).date() if moment.tzinfo is not UTC else day


def _zone(match: re.Match[str]) -> tzinfo:
    if match["place"]:
        return ZoneInfo(_places()[match["place"]])
    if offset := match["offset"]:
        size = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:].lstrip(":") or 0))
        return timezone(-size if offset[0] == "-" else size)
    return UTC


@cache
def _places() -> dict[str, str]:
    """Each time zone's name, under its spelling in lower case."""
    return {name.lower(): name for name in available_timezones()}


def _read(text: str, order: str | None, epoch: date) -> date | None:
    plain = _TIME.sub("", text.lower())
    if match := _YEAR_FIRST.fullmatch(plain):
        return date(*(int(part) for part in match.groups() if part))
    if match := _SERIAL.fullmatch(plain):
        return epoch + timedelta(days=int(match[1]))
    if match := _YEAR_LAST.fullmatch(plain):
        first, second = int(match[1]), int(match[2])
        if max(first, second) > 12 or first == second:
            return date(_year(match[3]), min(first, second), max(first, second))
        if order not in (DAY_FIRST, MONTH_FIRST):
            advice = (
                "its column has both orders; write the dates as 2027-06-30"
                if order == MIXED
                else "its column does not settle which; give --dates day-first or --dates month-first"
            )
            raise CellError("ambiguous-date", f"{quoted(text)} could be day first or month first, and {advice}")
        day, month = (first, second) if order == DAY_FIRST else (second, first)
        return date(_year(match[3]), month, day)
    for pattern in _NAMED:
        if match := pattern.fullmatch(plain):
            for month, name in enumerate(_MONTHS.split(), 1):
                if name.startswith(match["month"]):
                    return date(_year(match["year"]), month, int(match["day"]))
    return None


def _year(digits: str) -> int:
    """Dates here are maturities, so a two-digit year is in this century."""
    return int(digits) + (2000 if len(digits) == 2 else 0)
