"""Figures and users' text, made fit to print."""

from __future__ import annotations

import re
from collections.abc import Mapping

_CONTROL = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


CAUSES = {
    "closed": "Trades that have gone",
    "time": "The new date",
    "fx": "The new FX rates",
    "rules": "Rules, issuers and groups",
    "changed": "Trades whose risk changed",
    "new": "New trades",
}


def plain(text: object) -> str:
    """The text with its control characters spelled out, so that none can act on a terminal."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), str(text))


def money(amount: float) -> str:
    return f"{amount:z,.2f}"


def term(amount: float) -> str:
    """An amount as it stands in a formula."""
    return f"({money(amount)})" if round(amount, 2) < 0 else money(amount)


def signed(amount: float) -> str:
    return f"{amount:+z,.2f}"


def ratio(value: float) -> str:
    return f"{value:z.6g}"


def size_text(size: float) -> str:
    return f"{size:,.10g}"


def several(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def charge_name(risk_class: str, measure: str) -> str:
    return risk_class if measure in ("jtd", "notional") else f"{risk_class} {measure}"


def breach_mark(limit: Mapping[str, object]) -> str:
    return "BREACHED" if limit["breached"] else ""
