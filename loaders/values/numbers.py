"""Numbers and tenors as people write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal

from frtb.base import limits
from frtb.base.findings import CellError, quoted

POINT, COMMA, MIXED = "point", "comma", "mixed"

_DASHES = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-") | {"\u2019": "'"})
_SIGN = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪₫฿])"
_NUMBER = re.compile(
    rf"(?P<lead>[-+]?) ?(?:{_SIGN} ?)?(?P<inner>[-+]?) ?(?P<open>\(?) ?(?:{_SIGN} ?)?"
    r"(?P<digits>[0-9][0-9.,' ]*?|[.,][0-9]+)(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?"
    rf" ?(?P<percent>%?)(?: ?{_SIGN})? ?(?P<close>\)?)(?: ?{_SIGN})?(?P<trail>-?)"
)
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_USUAL = re.compile(r"-?[0-9]+\.([0-9]{1,2}|[0-9]{4,})")
_GROUPED = r"[1-9][0-9]{{0,2}}(?P<gap>[{0}' ])(?:[0-9]{{3}}(?P=gap))*[0-9]{{3}}"
_INDIAN = r"[1-9][0-9]?,(?:[0-9]{2},)+[0-9]{3}"
_STYLES = {
    POINT: re.compile(rf"(?P<whole>[0-9]*|{_GROUPED.format(',')}|{_INDIAN})(?:\.(?P<fraction>[0-9]*))?"),
    COMMA: re.compile(rf"(?P<whole>[0-9]*|{_GROUPED.format('.')})(?:,(?P<fraction>[0-9]+))?"),
}
_TENOR = re.compile(
    r"\+?(?P<count>[0-9]+(?:[.,][0-9]*)?(?:e[-+]?[0-9]{1,2})?|[.,][0-9]+)[ -]?"
    r"(?P<unit>|y|yrs?|years?|m|mos?|mths?|months?|w|wks?|weeks?|d|days?)"
)
_PER_YEAR = {"": 1.0, "y": 1.0, "m": 12.0, "w": 365 / 7, "d": 365.0}
_DAYS = {"spot": 0, "on": 1, "overnight": 1, "tn": 2, "tomnext": 2, "sn": 3, "spotnext": 3, "sw": 7}
"""The money market's short tenors."""
_TENOR_PART = re.compile(r"[0-9]+ ?[ymwd][a-z]*")


def style_shown(text: str) -> str | None:
    """The decimal mark that this text alone proves its writer to use."""
    if _USUAL.fullmatch(text):
        return POINT
    match = _NUMBER.fullmatch(text.translate(_DASHES))
    if match is None or match["exponent"]:
        return None
    fitting = [style for style, pattern in _STYLES.items() if pattern.fullmatch(match["digits"])]
    return fitting[0] if len(fitting) == 1 else None


def is_ambiguous(text: str) -> bool:
    match = _NUMBER.fullmatch(text.translate(_DASHES))
    return bool(match and not match["exponent"] and _AMBIGUOUS.fullmatch(match["digits"]))


def settle_style(texts: Iterable[str]) -> str | None:
    shown = {style for text in texts if (style := style_shown(text))}
    return MIXED if len(shown) > 1 else next(iter(shown), None)


def parse_number(text: str, style: str | None = None, point_by_default: bool = True) -> tuple[Decimal, bool]:
    """The number, and whether a percent sign follows it. `style` is what the rest of the column shows."""
    match = _NUMBER.fullmatch(text.translate(_DASHES))
    not_a_number = CellError("not-a-number", f"{quoted(text)} is not a number")
    if match is None or bool(match["open"]) != bool(match["close"]):
        raise not_a_number
    signs = match["lead"] + match["inner"] + match["open"] + match["trail"]
    readings = {name: found for name, pattern in _STYLES.items() if (found := pattern.fullmatch(match["digits"]))}
    if len(signs) > 1 or not readings:
        raise not_a_number
    if _AMBIGUOUS.fullmatch(match["digits"]):
        if match["exponent"]:
            style = POINT if "." in match["digits"] else COMMA
        elif style is None and point_by_default and "." in match["digits"]:
            style = POINT
        if style not in readings:
            raise CellError(
                "ambiguous-number",
                f"{quoted(text)} could have a decimal mark or a thousands separator, and its column does not "
                "settle which; give --decimal point or --decimal comma",
            )
        reading = readings[style]
    elif style == MIXED and style_shown(text) == COMMA:
        raise CellError(
            "mixed-decimals", f"{quoted(text)} has a decimal comma, but its column has decimal points too; use one"
        )
    else:
        reading = next(iter(readings.values()))
    whole = re.sub(r"\D", "", reading["whole"]) or "0"
    sign = "-" if signs in ("-", "(") else ""
    value = Decimal(f"{sign}{whole}.{reading['fraction'] or 0}e{match['exponent'] or 0}")
    if abs(value) > limits.AMOUNT:
        raise CellError("too-large", f"{quoted(text)} is beyond the limit of {limits.AMOUNT:g}")
    return value, bool(match["percent"])


def parse_tenor(text: str) -> float:
    """Years. No tenor runs to thousands, so a comma is a decimal mark."""
    lower = text.lower()
    if (days := _DAYS.get(re.sub(r"[/ -]", "", lower))) is not None:
        return days / _PER_YEAR["d"]
    if parts := _tenor_parts(lower):
        return sum(map(parse_tenor, parts))
    match = _TENOR.fullmatch(lower)
    if match is None:
        problem = "is negative" if re.match(r"[-(] ?[0-9.]", text.translate(_DASHES)) else "is not a tenor"
        raise CellError("bad-tenor", f"{quoted(text)} {problem}; give years, or a form such as 6M or 10Y")
    return float(match["count"].replace(",", ".")) / _PER_YEAR[match["unit"][:1]]


def _tenor_parts(text: str) -> list[str]:
    """The parts of a tenor such as 1Y6M, whose units must fall. 1Y5Y is a forward tenor, and has none."""
    parts = _TENOR_PART.findall(text)
    units = "".join(part.lstrip("0123456789 ")[0] for part in parts)
    is_whole = len(parts) > 1 and not _TENOR_PART.sub("", text).strip() and all(map(_TENOR.fullmatch, parts))
    return parts if is_whole and re.fullmatch("y?m?w?d?", units) else []


def time_left(text: str) -> float | None:
    """Years, if a maturity is a length of time such as 6M or 2.5. A larger number is a serial date, or a slip."""
    years = parse_tenor(text) if _TENOR.fullmatch(text.lower()) or _tenor_parts(text.lower()) else None
    return years if years is not None and years <= limits.YEARS_LEFT else None
