"""The tables that stand beside a run's positions, such as issuers and rates, and those that a question reads."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from frtb.base import limits
from frtb.base.findings import CellError, quoted
from frtb.loaders.values import kinds
from frtb.loaders.values.countries import parse_country
from frtb.loaders.values.kinds import Conventions, Kind
from frtb.loaders.values.vocabularies import TRUE_FALSE
from frtb.loaders.values.words import Vocabulary, whole_number

from .columns import Column, Layout, optional

_RATING = kinds.word(lambda text, words: words.rating.parse(text))
_AGENCY_RATING = replace(
    kinds.word(lambda text, words: None if text.upper().startswith("#N/A") else words.rating.parse(text)),
    takes_errors=True,
)
_SIZE = Vocabulary.of("size", {"large": ("large cap",), "small": ("small cap",)})


def _not_negative(what: str) -> Kind:
    return kinds.AMOUNT.within(0, limits.AMOUNT, f"{what} cannot be negative", "bad-value")


ISSUERS = Layout(
    "issuers",
    "input_issuer",
    (
        Column("issuer", "issuer", kinds.TEXT, ("issuer name",)),
        optional("id", kinds.TEXT),
        optional("sector", kinds.word(lambda text, words: words.issuer_sector.parse(text))),
        optional("country", Kind("varchar", lambda text, _: parse_country(text))),
        optional("market_cap", _not_negative("a market capitalisation")),
        optional("market_cap_currency", kinds.CURRENCY),
        optional("size", Kind("varchar", lambda text, _: _SIZE.parse(text))),
        *(optional(name, _AGENCY_RATING) for name in ("rating", "rating_2", "rating_3")),
        optional("exempt", Kind("boolean", lambda text, _: TRUE_FALSE.parse(text))),
    ),
)


ID_HEADINGS = ("isin", "cusip", "sedol", "lei", "figi", "ticker")
"""Among issuers and constituents, each column under one of these holds ids."""
RATINGS = ("rating", "rating_2", "rating_3")


def _constituent_bucket(text: str, conventions: Conventions) -> str:
    """Read a bucket's word of any class that is looked through.

    Whether it fits is known only when a row names the index.
    """
    words = conventions.vocabulary
    for buckets in map(words.buckets, ("CSR_NS", "EQ", "COMM")):
        with suppress(CellError):
            return buckets.sector(text) or buckets.number(text, words.has_basel_numbers)
    raise CellError("unknown-bucket", f"bucket {quoted(text)} is unknown; use a bucket's number or a sector word")


def _with_dash_for_zero(kind: Kind) -> Kind:
    """Fund managers print a weight that rounds to 0 as a dash."""
    return replace(kind, parse=lambda text, c: kind.parse(text, c) if text.strip("-–—−") else 0.0)


def constituents(is_percent: bool, is_named: bool = False) -> Layout:
    """The layout of constituents. A file that is given under the name of its index needs no column for that."""
    weight = _with_dash_for_zero(kinds.percent(least_bare=0) if is_percent else kinds.WEIGHT)
    return Layout(
        "constituents",
        "input_constituent",
        (
            Column("index_name", "index", kinds.TEXT, ("index name",), not is_named, is_named),
            Column("name", "name", kinds.TEXT),
            Column("weight", "weight", weight, ("weight %", "% weight")),
            optional("bucket", Kind("varchar", _constituent_bucket)),
            optional("rating", _RATING),
        ),
    )


ADJUSTMENTS = Layout(
    "adjustments",
    "input_adjustment",
    (
        Column("factor", "factor", kinds.DECIMAL),
        Column("reason", "reason", kinds.TEXT),
        replace(optional("until", kinds.DATE), is_remark=True),
    ),
    total_in=("factor",),
)

LIMITS = Layout(
    "limits",
    "input_limit",
    (
        optional("portfolio", kinds.TEXT),
        optional("risk_class", kinds.word(lambda text, words: words.risk_class.parse(text))),
        Column("limit_amount", "limit", _not_negative("a limit")),
        replace(optional("from_date", kinds.DATE, "from"), is_remark=True),
        replace(optional("until", kinds.DATE), is_remark=True),
    ),
    total_in=("limit_amount",),
)

_CODE = Kind("varchar", lambda text, _: whole_number(text).zfill(4))
C90 = Layout(
    "template C 90.00",
    "",
    (Column("row", "row", _CODE), Column("column", "column", _CODE), Column("value", "value", kinds.OPERAND)),
    total_in=("row",),
)

FX_RATES = Layout(
    "FX rates",
    "input_fx_rate",
    (
        Column("currency", "currency", kinds.CURRENCY, ("Ccy",)),
        Column("rate", "rate", kinds.AMOUNT),
    ),
)

FX_PAIRS = replace(
    FX_RATES,
    columns=(Column("pair", "pair", kinds.TEXT, ("currency pair", "ccy pair")), Column("rate", "rate", kinds.AMOUNT)),
)
FX_BASE_AND_QUOTE = replace(
    FX_RATES,
    columns=(
        Column("base", "base", kinds.CURRENCY, ("base currency", "base ccy")),
        Column("quote", "quote", kinds.CURRENCY, ("quote currency", "quote ccy")),
        Column("rate", "rate", kinds.AMOUNT),
    ),
)
FX_COLUMNS = replace(FX_RATES, columns=(Column("day", "date", kinds.REMARK, ("as of", "time period", "day")),))
"""A row for each day and a column for each currency, as the ECB publishes them."""

SCENARIO_WORDS = {
    scenario: tuple(
        form.format(word)
        for word in words.split()
        for form in ("{}", "{} corr", "{} correlation", "{} scenario", "{} rho", "corr {}", "{} correlation scenario")
    )
    for scenario, words in {"low": "low lo", "medium": "medium med mid base", "high": "high hi"}.items()
}

RESULTS = Layout(
    "another engine's results",
    "",
    (
        Column("risk_class", "risk_class", kinds.word(lambda text, words: words.risk_class.parse(text))),
        Column("measure", "measure", kinds.TEXT, may_be_blank=True),
        *(optional(name, kinds.TEXT) for name in ("portfolio", "bucket", "scenario")),
        *(optional(name, kinds.AMOUNT, aliases=words) for name, words in SCENARIO_WORDS.items()),
        optional("value", kinds.AMOUNT),
    ),
    total_in=("risk_class",),
)
