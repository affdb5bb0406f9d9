"""A column that is not read, but whose values are plainly something that would change the result."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

from frtb import sql
from frtb.base.database import identifier
from frtb.loaders.context import Load, Rows
from frtb.loaders.layouts.headers import is_side_column, is_snapshot_column, is_trade_column, may_date_snapshot
from frtb.loaders.schema import RECORDS
from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import Conventions, read_values
from frtb.loaders.values.numbers import POINT
from frtb.loaders.values.words import TOTAL_LABEL, fold

from .labels import Label

_SIDES = {"long", "short", "l", "s", "buy", "sell", "b", "bought", "sold"}
_RATED = "select source_id from input_issuer where coalesce(rating, rating_2, rating_3) is not null"
_MEASURES = {"delta", "vega", "curvature", "jtd"}


def check_unread(load: Load, labels: Sequence[Label]) -> None:
    for label in labels:
        for what, heading, rows, parameters in _doubts(load, label):
            load.report_query(
                "select 'warning' as level, 'column-not-read' as code, $1 as message, source_id, "
                f"min(source_row) as source_row, $2 as column_name from ({rows}) group by source_id",
                [f"the column {label.header} is not read, but it holds {what}; {heading}", label.column, *parameters],
            )
        if label.table == RECORDS and (is_side_column(label.header) or _are_sides(label.sample)):
            # Under a heading such as Long/Short, this warning has had a code of its own since it was released.
            code = "sign-against-long-short" if is_side_column(label.header) else "column-not-read"
            query = sql.query("queries/load/sides", rows=label.rows())
            load.report_query(query, [label.column, label.header, code])


def is_telling(load: Load, header: str, sample: Collection[str]) -> bool:
    """Whether a label of a risk table would be looked at here, so that Spark must keep it."""
    return is_side_column(header) or _are_sides(sample) or _are_units(load, sample) or _are_lgds(header, sample)


def check_beside_tenors(load: Load, rows: Rows) -> None:
    for at, sample in rows.beside_tenors.items():
        title = rows.header.titles[at]
        is_known = re.fullmatch(TOTAL_LABEL, title) or fold(title).endswith(("id", "no", "code", "number"))
        is_known = is_known or is_trade_column(title) or is_snapshot_column(title) or may_date_snapshot(title)
        if not is_known and not load.splits_by(title) and any(_numbers(sample)):
            message = (
                f"the column {title} is not read, but it holds numbers and stands after the tenors; if they are "
                "amounts, head it with a tenor, or give them rows of their own with a curve and an amount"
            )
            load.report("warning", "column-not-read", message, rows, at=at)


def _doubts(load: Load, label: Label) -> Iterator[tuple[str, str, str, list[object]]]:
    """What the column holds, what to do, and SQL for the rows on which it matters, with its parameters from $3 on."""
    sample, words = label.sample, load.words
    codes = {text.strip().upper() for text in sample}
    is_foreign = codes <= {row["currency"] for row in load.rules["currency"]} and bool(codes - {load.currency})
    if label.table == RECORDS and _are_units(load, sample):
        rows = sql.query("queries/load/other_units", rows=label.rows("amount_unit"))
        yield (
            "units",
            "if they are the amounts', head it amount_unit",
            rows,
            [sample, list(map(words.unit.get, sample))],
        )
    elif label.table == RECORDS and _are_lgds(label.header, sample):
        rows = sql.query("queries/load/other_lgds", rows=label.rows("lgd"))
        yield "other LGDs than the rulebook's", "to use them, head it lgd, and give decimals", rows, []
    elif label.table == "input_issuer" and _are_ratings(load, sample):
        rows = f"from {label.rows()} where source_id not in ({_RATED})"
        yield "ratings, and every issuer counts as unrated", "if they are credit ratings, head it rating", rows, []
    elif label.table == "input_issuer" and is_foreign:
        rows = sql.query("queries/load/other_sizes", column=identifier(label.column))
        advice = "if they are those of the market capitalisations, head it market_cap_currency"
        yield "currencies that would change an issuer's size", advice, rows, [load.currency]
    elif label.table == "input_limit" and is_foreign:
        rows = f"from {label.rows()} where upper(trim(label)) != $3"
        yield "currencies", f"limits count as {load.currency}, so convert them", rows, [load.currency]
    elif label.table == "input_limit" and sample and all(words.risk_class.get(text) for text in sample):
        yield "risk classes", "to limit a class, head it risk_class", f"from {label.rows('risk_class')}", []
    elif label.table == "input_limit" and sample and {*map(fold, sample)} <= _MEASURES:
        yield "measures", "a limit is on a whole risk_class, so add them up or remove it", f"from {label.rows()}", []


def _numbers(sample: Collection[str]) -> list[float]:
    """None unless all the texts are numbers."""
    values = read_values(sample, kinds.OPERAND, Conventions(decimal=POINT)).values()
    return [value for value in values if isinstance(value, float)] * all(isinstance(each, float) for each in values)


def _are_sides(sample: Collection[str]) -> bool:
    """S and B alone could be anything."""
    words = {*map(fold, sample)}
    return words <= _SIDES and not words <= {"s", "b"}


def _are_units(load: Load, sample: Collection[str]) -> bool:
    return 2 * sum(load.words.unit.get(text) is not None for text in sample) >= len(sample) > 0


def _are_lgds(header: str, sample: Collection[str]) -> bool:
    return ("lgd" in fold(header) or "lossgivendefault" in fold(header)) and bool(_numbers(sample))


def _are_ratings(load: Load, sample: Collection[str]) -> bool:
    """Most are, and not only digits, which could be anything."""
    rated = [text for text in sample if load.words.rating.get(text) not in (None, "unrated", "zero")]
    return 2 * len(rated) >= len(sample) and any(text[:1].isalpha() for text in rated)
