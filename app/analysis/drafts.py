"""`frtb map`: a first map for a file. Whatever cannot be known is an error('…'), so a draft never guesses a number."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from frtb.base.database import identifier, literal, sample_of
from frtb.base.findings import CellError, one_of, refusal
from frtb.base.spelling import tidy
from frtb.loaders.context import Load
from frtb.loaders.inputs import reading_aside
from frtb.loaders.layouts.columns import Column, Layout
from frtb.loaders.layouts.headers import Header, best_fit, header_score, tenor_columns, widest_row
from frtb.loaders.layouts.reading import Reading
from frtb.loaders.layouts.reference import FX_RATES, ISSUERS, constituents
from frtb.loaders.layouts.risk import MONEY_OPERANDS, RISK_TABLE
from frtb.loaders.layouts.survey import open_tables
from frtb.loaders.pipeline.stages import data_rows
from frtb.loaders.rules.folder import read_rulebook
from frtb.loaders.values.kinds import Conventions, read_values
from frtb.loaders.values.units import scale_in
from frtb.loaders.values.words import Vocabulary, fold, vendor_spellings

LAYOUTS = {"inputs": RISK_TABLE, "fx": FX_RATES, "issuers": ISSUERS, "constituents": constituents(False, True)}
_MEASURES = ("delta", "vega", "curvature", "curvature_up", "curvature_down", "jtd", "notional")
_MOST_WORDS = 40
_LACKING = {
    "risk_class": "put the class here, such as 'GIRR', or a case over a column",
    "measure": "put the measure here, such as 'delta', or a case over a column",
    "bucket": "put the currency, bucket number or sector here; with --issuers, put null",
}
_UNIT = "put the unit here: 'per_bp', 'per_percent', 'per_vol_point', or 'standard' for the standard's own"


@dataclass(frozen=True)
class _Feed:
    load: Load
    header: Header
    values: dict[int, list[str]]
    """Of each headed column."""


def draft_map(given: Any, purpose: str, reading: Reading) -> str:
    layout = LAYOUTS[purpose]
    with reading_aside(read_rulebook("basel"), date.today(), "USD", reading, header_score) as (load, opener):
        table = max(open_tables(opener, given), key=lambda each: len(each.head))
        if not table.head:
            raise refusal("empty-file", "there is no table here", table.file)
        header = best_fit([widest_row(table.head)], layout)
        rows = data_rows(load, [table], Header(Layout("feed", "", (), total_in=(), may_be_ragged=True), header.row, {}))
        titled = [at for at, title in enumerate(header.titles) if title]
        values = {
            at: sorted(sample_of(load.db, f"(select distinct c{at} from {rows.view})", f"c{at}")) for at in titled
        }
    feed, width = _Feed(load, header, values), max(len(header.titles[at]) for at in titled)
    flags = "--map MAP.sql" if purpose == "inputs" else f"--{purpose} FILE --map FILE=MAP.sql"
    lines = [f"A first map for {table.file}. Replace each error(...), check the rest, and give it as {flags}", ""]
    lines += [f"{header.titles[at]:{width}}  {', '.join(text[:24] for text in values[at][:4])}" for at in titled]
    comment = "".join(f"-- {tidy(line) if not line.isprintable() else line}".rstrip() + "\n" for line in lines)
    return f"{comment}select\n    " + ",\n    ".join(["source_row", *_select_list(feed, layout)]) + "\nfrom source\n"


def _select_list(feed: _Feed, layout: Layout) -> Iterator[str]:
    titles, positions = feed.header.titles, _recognised(feed, layout)
    is_ladder = layout is RISK_TABLE and bool(tenor_columns(feed.header))
    has_amounts = is_ladder or not positions.keys().isdisjoint(MONEY_OPERANDS)
    for column in layout.columns:
        name = identifier(column.header) if column.header == "index" else column.header
        if column.name in positions:
            yield f"{_value(feed, column, positions[column.name])} as {name}"
        elif column.is_needed and not (column.name == "amount" and has_amounts):
            yield f"{_error(_LACKING.get(column.name, f'put the column with the {column.header} here'))} as {name}"
    is_standard = "amount" in positions and fold(titles[positions["amount"]]) == "amount"
    if layout is RISK_TABLE and "amount_unit" not in positions and not is_standard:
        yield f"{_error(_UNIT)} as amount_unit"
    ours = {fold(column.name) for column in layout.columns if column.name in positions} | {"sourcerow"}
    yield from (
        identifier(titles[at]) for at in feed.values if at not in positions.values() and fold(titles[at]) not in ours
    )


def _recognised(feed: _Feed, layout: Layout) -> dict[str, int]:
    """By our headings, then by vendors', and the class and the measure also by their values."""
    positions, names = dict(feed.header.positions), {column.name for column in layout.columns}
    headings = [(name, fold(text)) for text, name in vendor_spellings("heading")]
    if "amount" not in positions and "delta" in positions and "pnl_up" not in positions:
        positions["amount"] = positions.pop("delta")
    for at, values in feed.values.items():
        title = fold(re.sub(r"\(.*\)", "", feed.header.titles[at]))
        known = [name for name in sorted(names) if (name, title) in headings or fold(name) == title]
        known += [
            name
            for name, words in _word_columns(feed).items()
            if name in names & {"risk_class", "measure"} and 2 * sum(map(bool, map(words.get, values))) > len(values)
        ]
        if at not in positions.values() and (free := [name for name in known if name not in positions]):
            positions[free[0]] = at
    return positions


def _word_columns(feed: _Feed) -> dict[str, Vocabulary]:
    words = feed.load.words
    parsers = {"risk_class": words.risk_class, "measure": Vocabulary.of("measure", _MEASURES)}
    return parsers | {"seniority": words.seniority, "amount_unit": words.unit, "sector": words.issuer_sector}


def _value(feed: _Feed, column: Column, at: int) -> str:
    title, values = feed.header.titles[at], feed.values[at]
    own = identifier(title)
    if column.kind.is_amount and (scale := scale_in(title)):
        return f"as_number({own}) * {_error(f'put the scale that {scale} means here, such as 1e6')}"
    if column.name == "rate" and fold(title) != "rate":
        return f"as_number({own}) ^ {_error('put 1 here if it is the price of one unit of the currency, or -1 if not')}"
    if column.name == "weight" and "%" in title:
        return f"as_number({own}) / 100"
    unknown, advice = [], f"a {column.name}"
    if words := _word_columns(feed).get(column.name):
        unknown, advice = [text for text in values if not words.get(text)], one_of(dict.fromkeys(words.values.values()))
    elif column.name.startswith(("rating", "country", "size")) and not column.is_key:
        read = read_values(values, column.kind, Conventions(feed.load.words))
        unknown = [text for text in values if isinstance(read[text], CellError)]
    cases = "".join(
        f"\n        when {literal(text)} then {_error(f'for {text}, put {advice}')}" for text in unknown[:_MOST_WORDS]
    )
    return f"case {own}{cases}\n        else {own}\n    end" if cases else own


def _error(advice: str) -> str:
    return f"error({literal(advice)})"
