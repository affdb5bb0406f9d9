"""Text tidied, and words matched to the rulebook's vocabulary."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

from frtb.base.findings import CellError, one_of, quoted
from frtb.base.spelling import spelling

NO_CACHED_VALUE = "#NO CACHED VALUE"
TOTAL_LABEL = r"(?i)\s*((.*\s)?(sub-?)?totals?|totals?\s.*|sum)\s*:?\s*"
_SHEET_ERROR = re.compile(r"#(N/A|[A-Z/0_]+[!?]|GETTING_DATA|NV|#+)")


_CURVE_WORDS = {
    word: curve
    for curve, words in {
        "rate": "rates yield riskfree riskfreerate interestrate",
        "inflation": "infl cpi",
        "basis": "xccy xccybasis crosscurrency crosscurrencybasis",
        "bond": "bonds",
        "cds": "creditdefaultswap",
        "spot": "price spotprice",
        "repo": "reporate",
    }.items()
    for word in words.split()
}


_RATING_MARKS = re.compile(r"^\(p\)|(?<=[abcd123+-])(u|e|pi)?(/?\*[-+]?)?$")
"""An agency's marks for a provisional, unsolicited or expected rating, and for a watch."""


@cache
def vendor_spellings(what: str) -> list[tuple[str, str]]:
    """Each further spelling, with our word."""
    with Path(__file__).with_name("vendor_words.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["what"] == what]
    return [(text, row["word"]) for row in rows for text in row["spellings"].split("|")]


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """What a header or keyword is compared by: its letters, digits and percent signs."""
    return re.sub(r"[^\w%]|_", "", spelling(text))


def refuse_sheet_error(text: str) -> None:
    if text == NO_CACHED_VALUE:
        raise CellError(
            "no-cached-value", "the formula was never calculated; open the workbook in Excel or LibreOffice and save it"
        )
    if _SHEET_ERROR.fullmatch(text):
        raise CellError("sheet-error", f"the cell shows {text}; mend its formula or type the value")


def parse_currency(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z]{3}", text):
        raise CellError("unknown-currency", f"currency {quoted(text)} is unknown; use three letters, such as USD")
    return text.upper()


def parse_pair(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"([A-Z]{3}) ?[-/_.:]? ?([A-Z]{3})", text.upper())
    if match is None or match[1] == match[2]:
        raise CellError("unknown-bucket", f"bucket {quoted(text)} is no pair of two currencies, such as EURUSD")
    return match[1], match[2]


def whole_number(text: str) -> str:
    """4.0 and 04 as 4; any other text as it is."""
    match = re.fullmatch(r"0*([0-9]+?)(?:[.,]0*)?(?:[eE]\+?0+)?", text)
    return match[1] if match else text


@dataclass(frozen=True)
class Vocabulary:
    """The values that one column may take, under every spelling."""

    what: str
    values: Mapping[str, str]

    doubts: Mapping[str, str] = field(default_factory=dict)
    """The spellings that could mean two values, with both."""

    def with_vendors(self) -> Vocabulary:
        """The same vocabulary, with vendors' spellings of its values too. Its own come first."""
        spelled = {_key(self.what, text): word for text, word in vendor_spellings(self.what)}
        known = {key: word for key, word in spelled.items() if word in self.values.values() and key not in self.values}
        return Vocabulary(
            self.what, {**self.values, **known}, {k: word for k, word in spelled.items() if " or " in word}
        )

    @staticmethod
    def of(what: str, spellings: Mapping[str, Iterable[str]] | Iterable[str]) -> Vocabulary:
        listed = spellings if isinstance(spellings, Mapping) else dict.fromkeys(spellings, ())
        return Vocabulary(what, {_key(what, text): value for value, more in listed.items() for text in (value, *more)})

    def get(self, text: str | None) -> str | None:
        key = _key(self.what, text or "")
        return self.values.get(key) or self.values.get(_RATING_MARKS.sub("", key) if self.what == "rating" else key)

    def parse(self, text: str) -> str:
        value = self.get(text)
        if value is not None:
            return value
        choices = list(dict.fromkeys(self.values.values()))
        if len(choices) > 3 and choices == [str(number + 1) for number in range(len(choices))]:
            choices = [f"1 to {len(choices)}"]
        code = "unknown-" + self.what.replace(" ", "-").replace("/", "-").lower()
        if both := self.doubts.get(_key(self.what, text)):
            raise CellError(code, f"{self.what} {quoted(text)} could mean {both}; write the one that is meant")
        raise CellError(code, f"{self.what} {quoted(text)} is unknown; use {one_of(choices)}")


def _key(what: str, text: str) -> str:
    if what == "rating":
        # Signs matter: the short-term A-1 is not Moody's A1.
        return re.sub(r"[ _]", "", text.casefold()).translate(dict.fromkeys((0x2212, 0x2013, 0x2014, 0x2015), "-"))
    if what == "risk class":
        # The EU calls the correlation trading portfolio "alternative".
        return re.sub("securiti[sz]ations?", "sec", fold(text)).replace("actp", "ctp").replace("alternative", "")
    if what == "curve":
        word = fold(text).removesuffix("curve")
        return _CURVE_WORDS.get(word, word)
    number = whole_number(text)
    # Folding away the punctuation of 1.5 or -4 would make another bucket of it.
    return number if re.fullmatch(r"[-+(]?[0-9 .,/-]+\)?", number) else fold(text)
