"""What a number format says about a cell: a date, a percentage, a length of time or none of these."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial

from .tables import Cell, InPercent, Marked, Percent, Timed

_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
_UNIT = re.compile(r"(?i)y|yrs?|years?|m|mos?|mths?|months?|w|wks?|weeks?|d|days?")
_BUILT_IN_DATES = {14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59)}
_BUILT_IN_PERCENTAGES = {9, 10}


def number_reader(format_id: int, code: str | None, epoch: date) -> Callable[[float], Cell] | None:
    """What turns a number of this format into the value that its user sees, or None where nothing is needed."""
    bare = _LITERALS.sub("", code or "").lower().replace("general", "")
    if re.search("[dy]|mmm", bare) or (not code and format_id in _BUILT_IN_DATES):
        return partial(_date, epoch)
    if "%" in bare or (not code and format_id in _BUILT_IN_PERCENTAGES):
        return Percent
    if "%" in (code or "") and not re.search("[_*]%", code or ""):
        # A percent sign typed into the format does not scale the number: 3 shows as 3%.
        return InPercent
    if unit := _time_unit(code or ""):
        return partial(_marked, Timed, unit)
    if mark := _mark(code or ""):
        return partial(_marked, Marked, mark)
    return None


def _date(epoch: date, serial: float) -> Cell:
    """The date of a serial number.

    One outside the calendar stays a number. Many systems write a perpetual as its last day.
    """
    if 0 <= serial < (date.max - epoch).days + 1:
        return epoch + timedelta(days=int(serial))
    return serial


def _mark(code: str) -> str:
    """The currency that a format shows, or else its scale.

    After a comma that divides by a thousand, a k is no scale.
    """
    if currency := re.search(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])(?<!RED)|[€£¥₹₩₽₺₪]", code.replace("\\", "")):
        return currency[0]
    typed = "".join(text.strip('"\\') for text in _LITERALS.findall(code.partition(";")[0]) if text[0] in '"\\')
    return "" if re.search(r"[0#],+(?![0#])", _LITERALS.sub("", code)) else typed.strip(" $()-")


def _time_unit(code: str) -> str:
    """The unit typed into a format. Where its sections differ, all of them, which no tenor reads as."""
    units = []
    for section in re.findall(r'(?:"[^"]*"|\\.|[^;])+', code):
        typed = "".join(text.strip('"\\') for text in _LITERALS.findall(section) if text[0] in '"\\')
        # A comma after the digits divides by a thousand, so an M there means millions.
        is_scaled = re.search(r"[0#],+\s*$", _LITERALS.sub("", section))
        if not is_scaled and _UNIT.fullmatch(word := re.sub(r"\(s\)|[\W_]", "", typed)):
            units.append(word[0].upper())
    return " or ".join(dict.fromkeys(units))


def _marked(kind: type[Marked], mark: str, value: float) -> Marked:
    marked = kind(value)
    marked.mark = mark
    return marked
