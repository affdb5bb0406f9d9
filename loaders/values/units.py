"""Currencies and scales as a title, a heading or a number format states them."""

from __future__ import annotations

import re
from collections.abc import Collection

_SIGNS = {"€": "EUR", "£": "GBP", "¥": "JPY CNY", "₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "₪": "ILS"}
_WORDS = {"euros?": "EUR", "sterling|pounds": "GBP", "yen": "JPY", "(us|u\\.s\\.) dollars": "USD", "francs": "CHF"}
_SHORT = r"(?:k|m|mm|mn|mio|mln|b|bn|mrd|tsd|['’]?000['’]?s?)"
_MONEY = r"(?:(?-i:[A-Z]{3})|[$€£¥])"
_SCALE = re.compile(
    rf"(?i)\b(?:thousands|[mb]illions|lakhs?|crores?)\b|(?:\bin|{_MONEY}) (?:thousand|[mb]illion)\b"
    rf"|(?:\bin |(?<![a-z]){_MONEY} ?){_SHORT}(?![\w,.&/-])|[(\[] ?{_SHORT} ?{_MONEY}? ?[)\]]|['’]000\b"
    r"|\b(?-i:[kKmMT](?:EUR|USD|GBP|CHF))\b"
)


def scale_in(text: str) -> str | None:
    """The words, such as "thousands" or "USD m", that say amounts are not in single units."""
    match = _SCALE.search(text)
    return match[0].strip() if match else None


def foreign_sign(text: str, currency: str) -> str | None:
    return next((sign for sign, codes in _SIGNS.items() if sign in text and currency not in codes), None)


def foreign_currency_in(text: str, currency: str, codes: Collection[str]) -> str | None:
    """Find another currency that a text says the amounts are in, as in "in EUR" or "(EUR)".

    "EUR rates desk" names a market.
    """
    for match in re.finditer(r"(?:(?i:\bin|\bto|\bcurrency:?|\bccy:?) +|[(\[]|^)([A-Z]{3})(?:$|[ ,.;)\]])", text):
        is_bare = match.start(1) == 0 and match.end(1) < len(text)
        if match[1] in codes and match[1] != currency and not is_bare:
            return match[1]
    named = (code for word, code in _WORDS.items() if re.search(rf"(?i)\bin ({word})\b", text) and code != currency)
    return next(named, None) or foreign_sign(text, currency)
