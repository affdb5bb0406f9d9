"""Labels that seem to hold what the calculation needs, under a heading that it does not read.

A label is any column that a layout does not know. Its meaning is never sure, so these checks only warn.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from frtb.base.database import identifier, records, sample_of
from frtb.loaders.context import Load
from frtb.loaders.schema import RECORDS, ROW_TABLES, WITH_LABELS, placed_rows
from frtb.loaders.values import kinds
from frtb.loaders.values.dates import DAY_FIRST
from frtb.loaders.values.kinds import Conventions, read_values
from frtb.loaders.values.units import scale_in
from frtb.loaders.values.words import Vocabulary, fold

_END = re.compile(r"(end|expiry|expiration|expire|expires|termination|redemption|mat|finalpayment)(date|dt|day)?")
_PLACE = re.compile(r"(comm|commodity|delivery)?(location|loc|hub)|delivery|placeofdelivery")
_CURVE = re.compile(
    r"(rate|ir|yield|discount|reference)?(curve|index)(id|label|code|key)?|qualifier|(risk)?factor(name|id)?"
)
_SHEET_CURRENCY = re.compile(r"(notional|marketvalue|mv|exposure|price)(currency|ccy)")


@dataclass(frozen=True)
class Label:
    table: str
    column: str
    header: str
    sources: dict[int, list[str]]
    """Each source that has it, with all of that source's columns."""
    sample: list[str]

    def rows(self, lacking: str = "") -> str:
        """SQL for its filled cells, in the sources without the column `lacking`. A risk table's have their keys."""
        chosen = [number for number, columns in self.sources.items() if lacking not in columns]
        keys = ", key_id, row_id, amount" if self.table == RECORDS else ""
        cells = f"""(
            select source_id, source_row, {identifier(self.column)} as label{keys} from {placed_rows(self.table)}
            where source_id in (select unnest({chosen}::integer[])) and {identifier(self.column)} is not null
        )"""
        return f"{cells} inner join input_key using (key_id)" if keys else cells


def loaded_labels(load: Load) -> list[Label]:
    """Those of the sources just loaded."""
    if not load.sources:
        return []
    listed = records(
        load.db,
        """
        select input_table, column_name, min(header) as header, map(list(source_id), list(names)) as sources
        from (
            select *, list(column_name) over (partition by source_id) as names
            from input_column inner join input_source using (source_id) where source_id >= ?
        )
        where is_label and input_table in (select unnest(?)) group by all order by all
        """,
        [load.sources[0][0], list(WITH_LABELS)],
    )
    return [
        Label(table, column, header, sources, sample_of(load.db, table, identifier(column)))
        for table, column, header, sources in (row.values() for row in listed)
    ]


def may_matter(load: Load, header: str, sample: Collection[str], known: Collection[str]) -> bool:
    """Whether a check here would look at this label, so that Spark must keep it. `known` are the table's columns."""
    title = fold(header)
    return bool(
        ("maturity" not in known and _END.fullmatch(title))
        or ("curve" not in known and (_PLACE.fullmatch(title) or _holds_curve_types(load, sample)))
        or ("name" not in known and _CURVE.fullmatch(title))
        or ("fx" in load.reading.beside and "amount_currency" not in known and _foreign_currencies(load, sample))
        or _scale(header, sample)
    )


def check_labels(load: Load, labels: list[Label]) -> None:
    are_rates_idle = "fx" in load.reading.beside and not load.converted_currencies
    for label in (label for label in labels if label.table in ROW_TABLES):
        for code, message, rows in _doubts(load, label, are_rates_idle):
            load.report_query(
                "select 'warning' as level, $1 as code, $2 as message, source_id, min(source_row) as source_row, "
                f"$3 as column_name from ({rows}) group by source_id",
                [code, f"the column {label.header} is only a label, but {message}", label.column],
            )


def _doubts(load: Load, label: Label, are_rates_idle: bool) -> Iterator[tuple[str, str, str]]:
    """Each doubt's code, its message, and SQL for the rows that raise it."""
    title = fold(label.header)
    is_suspect = are_rates_idle or (label.table != RECORDS and _SHEET_CURRENCY.fullmatch(title))
    if is_suspect and (foreign := _foreign_currencies(load, label.sample)):
        message = f"it holds {foreign[0]}, and no amount is converted; if it is the amounts' currency, head it"
        yield "currency-not-used", f"{message} amount_currency", f"from {label.rows('amount_currency')}"
    if scale := _scale(label.header, label.sample):
        yield (
            "stated-scale",
            f'it says "{scale}"; amounts count as written, so give them in full',
            f"from {label.rows()}",
        )
    if label.table != RECORDS:
        return
    differs = "qualify count(distinct lower(label)) over (partition by risk_class, bucket, lower(name)) > 1"
    if _holds_curve_types(load, label.sample):
        rows = f"from {label.rows('curve')} where measure = 'delta' and risk_class not in ('FX', 'COMM')"
        # A credit name that is all on one curve has the same capital on either.
        other = "regexp_matches(label, '(?i)infl|cpi|basis|xccy|repo')"
        message = "it holds curve types, and all rows count as the default one; if it is the curve, head it curve"
        yield "factor-in-a-label", message, f"({rows} {differs}) union all ({rows} and {other})"
    elif _PLACE.fullmatch(title):
        rows = f"from {label.rows()} where risk_class = 'COMM' and measure = 'delta' and location = '' {differs}"
        yield "factor-in-a-label", "one commodity nets across its values; if so meant, head it delivery_location", rows
    elif _CURVE.fullmatch(title):
        rows = f"from {label.rows()} where risk_class = 'GIRR' and measure = 'delta' and name = '' {differs}"
        yield (
            "factor-in-a-label",
            "a currency's curves have no name and net as one; if it names them, head it name",
            rows,
        )
    elif _END.fullmatch(title):
        rows = f"from {label.rows('maturity')} where measure = 'jtd'"
        texts = [text for (text,) in load.db.execute(f"select distinct label {rows}").fetchall()]
        if _has_short_life(load, texts):
            message = "it has dates within a year, and default risk counts for a whole one; if they end it, head it"
            yield "factor-in-a-label", f"{message} maturity", rows


def _holds_curve_types(load: Load, sample: Collection[str]) -> bool:
    curves = Vocabulary.of("curve", {row["curve"] for row in load.rules["curve"]} - {""})
    return bool(sample) and all(map(curves.get, sample))


def _foreign_currencies(load: Load, sample: Collection[str]) -> list[str]:
    codes = {text.strip().upper() for text in sample}
    return sorted(codes - {load.currency}) if codes <= {row["currency"] for row in load.rules["currency"]} else []


def _scale(header: str, sample: Collection[str]) -> str | None:
    is_unit = re.fullmatch("(amount|sensitivity)?(units?|scale)", fold(header))
    return next((text for text in sorted(sample) if is_unit and scale_in(f"({text})")), None)


def _has_short_life(load: Load, texts: list[str]) -> bool:
    horizon, conventions = float(load.rules.settings["drc_horizon"]), Conventions(dates=load.reading.dates or DAY_FIRST)
    limit = load.as_of + timedelta(horizon * float(load.rules.settings["days_per_year"]))
    return any(
        (isinstance(value, date) and value < limit) or (isinstance(value, float) and value < horizon)
        for kind in (kinds.MATURITY, kinds.YEARS_LEFT)
        for value in read_values(texts, kind, conventions).values()
    )
