"""A column that is not read, but seems to hold something that would change the result."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from frtb import sql
from frtb.base.database import identifier, sample_of
from frtb.loaders.context import Load, Rows
from frtb.loaders.layouts.headers import is_side_column, is_snapshot_column, is_trade_column, may_date_snapshot
from frtb.loaders.layouts.reference import ID_HEADINGS, RATINGS
from frtb.loaders.schema import RECORDS, ROW_TABLES
from frtb.loaders.values import kinds
from frtb.loaders.values.dates import DAY_FIRST
from frtb.loaders.values.kinds import Conventions, read_values
from frtb.loaders.values.numbers import POINT
from frtb.loaders.values.units import scale_in
from frtb.loaders.values.words import Vocabulary, fold

from .labels import Label

_END = r"(end|expiry|expiration|expire|expires|termination|redemption|mat|finalpayment)(date|dt|day)?"
_PLACE = r"(comm|commodity|delivery)?(location|loc|hub)|delivery|placeofdelivery"
_CURVE = r"(rate|ir|yield|discount|reference)?(curve|index)(id|label|code|key)?|qualifier|(risk)?factor(name|id)?"
_SHEET_CURRENCY = r"(notional|marketvalue|mv|exposure|price)(currency|ccy)"
_SIDES = {"long", "short", "l", "s", "buy", "sell", "b", "bought", "sold"}
_MEASURES = {"delta", "vega", "curvature", "jtd"}
_MOODYS = re.compile(r"(\(P\))?(Aaa|(Aa|A|Baa|Ba|B|Caa)[123]|Ca\b)")
_READ_TOO = """
    select input_table, header from input_column inner join input_source using (source_id)
    where not is_label and input_table = 'input_issuer'
"""
"""An agency's column is kept as a label, and is read as a rating too."""
_DIFFERS = "qualify count(distinct lower(label)) over (partition by risk_class, bucket, lower(name)) > 1"
_FACTOR = "factor-in-a-label"


class _Doubt(NamedTuple):
    message: str
    rows: str
    """SQL for the rows on which it matters. Its parameters, if it has any, are $4 and those after it."""
    code: str = "column-not-read"
    parameters: Sequence[object] = ()


def check_unread(load: Load, labels: Sequence[Label]) -> None:
    are_rates_idle = "fx" in load.reading.static_data and not load.converted_currencies
    read = set(load.db.execute(_READ_TOO).fetchall()) if labels else set()
    for label in (label for label in labels if (label.table, label.header) not in read):
        for doubt in (*_doubts(load, label, are_rates_idle), *_short_lives(load, label)):
            message = f"the column {label.header} is not read, but {doubt.message}"
            query = sql.query("queries/load/label_warning", findings=doubt.rows)
            load.report_query(query, [doubt.code, message, label.column, *doubt.parameters])
        if _has_sides(label):
            # Under a heading such as Long/Short, this warning has had a code of its own since it was released.
            code = "sign-against-long-short" if is_side_column(label.header) else "column-not-read"
            load.report_query(sql.query("queries/load/sides", cells=label.rows()), [label.column, label.header, code])


def is_telling(load: Load, header: str, sample: Collection[str], known: Collection[str]) -> bool:
    """Whether this label of a risk table, whose columns are `known`, would be looked at, so that Spark must keep it."""
    label = Label(RECORDS, header, header, {0: list(known)}, list(sample))
    return _has_sides(label) or _may_end(label) or any(_doubts(load, label, "fx" in load.reading.static_data))


def check_beside_tenors(load: Load, rows: Rows) -> None:
    for at, sample in rows.beside_tenors.items():
        title = rows.header.titles[at]
        is_known = fold(title).endswith(("id", "no", "code", "number"))
        is_known = is_known or is_trade_column(title) or is_snapshot_column(title) or may_date_snapshot(title)
        if not is_known and not load.splits_by(title) and any(_numbers(sample)):
            message = (
                f"the column {title} is not read, but it holds numbers and stands after the tenors; if they are "
                "amounts, head it with a tenor, or give them rows of their own with a curve and an amount"
            )
            load.report("warning", "column-not-read", message, rows, at=at)


def _doubts(load: Load, label: Label, are_rates_idle: bool) -> Iterator[_Doubt]:
    title, codes = fold(label.header), {text.strip().upper() for text in label.sample}
    foreign = sorted(codes - {load.currency}) if codes <= load.words.currencies else []
    if label.table not in ROW_TABLES:
        yield from _in_static_data(load, label, bool(foreign))
        return
    is_suspect = are_rates_idle or (label.table != RECORDS and re.fullmatch(_SHEET_CURRENCY, title))
    if foreign and is_suspect and label.sources_without("amount_currency"):
        message = f"it holds {foreign[0]}, and no amount is converted; if it is the amounts' currency, head it"
        yield _Doubt(f"{message} amount_currency", label.rows("amount_currency"), "currency-not-used")
    scales = sorted(label.sample) if re.fullmatch("(amount|sensitivity)?(units?|scale)", title) else []
    if scale := next((text for text in scales if scale_in(f"({text})")), None):
        yield _Doubt(f'it says "{scale}"; amounts count as written, so give them in full', label.rows(), "stated-scale")
    if label.table == RECORDS:
        yield from _in_a_risk_table(load, label)


def _in_a_risk_table(load: Load, label: Label) -> Iterator[_Doubt]:
    title, sample, units = fold(label.header), label.sample, list(map(load.words.unit.get, label.sample))
    curves = Vocabulary.of("curve", {row["curve"] for row in load.rules["curve"]} - {""})
    if any(units) and 2 * units.count(None) <= len(units):
        rows = sql.query("queries/load/other_units", cells=label.rows("amount_unit"))
        yield _Doubt("it holds units; if they are the amounts', head it amount_unit", rows, parameters=[sample, units])
    elif re.search("lgd|lossgivendefault", title) and _numbers(sample):
        rows = sql.query("queries/load/other_lgds", cells=label.rows("lgd"))
        yield _Doubt("it holds other LGDs than the rulebook's; to use them, head it lgd, and give decimals", rows)
    elif sample and all(map(curves.get, sample)):
        rows = f"from ({label.rows('curve')}) where measure = 'delta' and risk_class not in ('FX', 'COMM')"
        # A credit name that is all on one curve has the same capital on either.
        other = "regexp_matches(label, '(?i)infl|cpi|basis|xccy|repo')"
        message = "it holds curve types, and all rows count as the default one; if it is the curve, head it curve"
        yield _Doubt(message, f"({rows} {_DIFFERS}) union all ({rows} and {other})", _FACTOR)
    elif re.fullmatch(_PLACE, title):
        rows = f"from ({label.rows()}) where risk_class = 'COMM' and measure = 'delta' and location = '' {_DIFFERS}"
        yield _Doubt("one commodity nets across its values; if so meant, head it delivery_location", rows, _FACTOR)
    elif re.fullmatch(_CURVE, title):
        rows = f"from ({label.rows()}) where risk_class = 'GIRR' and measure = 'delta' and name = '' {_DIFFERS}"
        yield _Doubt("a currency's curves have no name and net as one; if it names them, head it name", rows, _FACTOR)


def _in_static_data(load: Load, label: Label, has_currencies: bool) -> Iterator[_Doubt]:
    sample, own = label.sample, [load.currency]
    if label.table == "input_issuer" and fold(label.header) not in ID_HEADINGS:
        message = "no position finds its issuer, and it holds their names; if they are ids, head it id"
        yield _Doubt(message, sql.query("queries/load/unread_ids", cells=label.rows()))
    if label.table == "input_issuer" and _are_ratings(load, sample):
        yield from _unread_ratings(load, label)
    elif label.table == "input_issuer" and has_currencies:
        message = "it holds currencies that would change an issuer's size; if they are those of the market "
        rows = sql.query("queries/load/other_sizes", column=identifier(label.column))
        yield _Doubt(f"{message}capitalisations, head it market_cap_currency", rows, parameters=own)
    elif label.table == "input_limit" and has_currencies:
        rows = f"from ({label.rows()}) where upper(trim(label)) != $4"
        yield _Doubt(f"it holds currencies; limits count as {load.currency}, so convert them", rows, parameters=own)
    elif label.table == "input_limit" and all(map(load.words.risk_class.get, sample)):
        yield _Doubt("it holds risk classes; to limit a class, head it risk_class", label.rows("risk_class"))
    elif label.table == "input_limit" and {*map(fold, sample)} <= _MEASURES:
        yield _Doubt("it holds measures; a limit is on a whole risk_class, so add them up or remove it", label.rows())


def _unread_ratings(load: Load, label: Label) -> Iterator[_Doubt]:
    """Last year's rating beside today's is sound. Another agency's would change which rating counts."""
    read = [text for name in RATINGS for text in sample_of(load.db, "input_issuer", f"given_{name}")]
    if _are_moodys(label.sample) and not _are_moodys(read, least_share=0):
        yield _Doubt(
            "it holds Moody's ratings; if they are today's, head it rating, rating_2 or rating_3", label.rows()
        )
    else:
        others = [text for text in label.sample if load.words.rating.get(text) in (None, "unrated")]
        message = "it rates an issuer that counts as unrated; if they are credit ratings, head it rating or rating_2"
        yield _Doubt(message, sql.query("queries/load/unread_ratings", cells=label.rows()), parameters=[others])


def _are_moodys(texts: Collection[str], least_share: float = 0.5) -> bool:
    return sum(bool(_MOODYS.match(text.strip())) for text in texts) > least_share * len(texts)


def _may_end(label: Label) -> bool:
    return bool(label.table == RECORDS and re.fullmatch(_END, fold(label.header)) and label.sources_without("maturity"))


def _short_lives(load: Load, label: Label) -> Iterator[_Doubt]:
    """Default risk rows with no maturity, which a label says end within the horizon."""
    if not _may_end(label):
        return
    rows = f"from ({label.rows('maturity')}) where measure = 'jtd'"
    texts = [text for (text,) in load.db.execute(f"select distinct label {rows}").fetchall()]
    horizon, conventions = float(load.rules.settings["drc_horizon"]), Conventions(dates=load.reading.dates or DAY_FIRST)
    limit = load.as_of + timedelta(horizon * float(load.rules.settings["days_per_year"]))
    ends = (
        end for kind in (kinds.MATURITY, kinds.YEARS_LEFT) for end in read_values(texts, kind, conventions).values()
    )
    if any((isinstance(end, date) and end < limit) or (isinstance(end, float) and end < horizon) for end in ends):
        message = "it has dates within a year, and default risk counts for a whole one; if they end it, head it"
        yield _Doubt(f"{message} maturity", rows, _FACTOR)


def _numbers(sample: Collection[str]) -> list[float]:
    """The texts as numbers, or an empty list unless all of them are."""
    values = read_values(sample, kinds.OPERAND, Conventions(decimal=POINT)).values()
    numbers = [value for value in values if isinstance(value, float)]
    return numbers if len(numbers) == len(values) else []


def _has_sides(label: Label) -> bool:
    """S and B alone could be anything."""
    words = {*map(fold, label.sample)}
    return label.table == RECORDS and (is_side_column(label.header) or (words <= _SIDES and not words <= {"s", "b"}))


def _are_ratings(load: Load, sample: Collection[str]) -> bool:
    """Whether most of the texts are ratings. Digits alone could be anything, and do not count."""
    rated = [text for text in sample if load.words.rating.get(text) not in (None, "unrated", "zero")]
    return 2 * len(rated) >= len(sample) and any(text[:1].isalpha() for text in rated)
