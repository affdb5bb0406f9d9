"""`frtb map`: a first map for a file. Whatever cannot be known is an error('…'), so a draft never guesses a number."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from frtb.base.database import identifier, literal, sample_of
from frtb.base.findings import CellError, one_of, refusal
from frtb.loaders.context import Load
from frtb.loaders.formats.tables import Percent, Table
from frtb.loaders.inputs import reading_aside
from frtb.loaders.layouts.columns import Column, Layout
from frtb.loaders.layouts.headers import Header, best_fit, header_score, is_snapshot_column, tenor_columns, widest_row
from frtb.loaders.layouts.reading import Reading
from frtb.loaders.layouts.reference import FX_RATES, ISSUERS, constituents
from frtb.loaders.layouts.risk import MONEY_OPERANDS, RISK_TABLE
from frtb.loaders.layouts.survey import open_tables
from frtb.loaders.pipeline.stages import data_rows
from frtb.loaders.rules.folder import read_rulebook
from frtb.loaders.values.kinds import Conventions, read_values
from frtb.loaders.values.units import scale_in
from frtb.loaders.values.words import Vocabulary, fold, vendor_spellings
from frtb.reports.text import plain

LAYOUTS = {"inputs": RISK_TABLE, "fx": FX_RATES, "issuers": ISSUERS, "constituents": constituents(False, True)}
_MEASURES = ("delta", "vega", "curvature", "curvature_up", "curvature_down", "jtd", "notional")
_MOST_WORDS = 40
_NUMBER = re.compile(r"[-+(−$€£ ]*[.,]?[0-9][0-9.,' ]*([eE][-+]?[0-9]+)?[-)%]?")
_PREFIXED_TENOR = re.compile(r"(?i)(?P<prefix>.*?[a-z].*?)[ _.:-]*(?P<tenor>[0-9]+(\.[0-9]+)? ?([dwmy]|yrs?|years?))")
_AMOUNT = "is {} an amount? If so, give it rows of its own with `union all`; if not, put null here"
_LACKING = {
    "risk_class": "put the class here, such as 'GIRR', or a case over a column",
    "measure": "put the measure here, such as 'delta', or a case over a column",
    "bucket": "put the currency, bucket number or sector here; with --issuers, put null",
}
_UNIT = "put the unit here: 'per_bp', 'per_percent', 'per_vol_point', or 'standard' for the standard's own"


@dataclass(frozen=True)
class _Feed:
    load: Load
    table: Table
    header: Header
    values: dict[int, list[str]]
    """The values of each column that has a heading."""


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
    feed, width = _Feed(load, table, header, values), max(len(header.titles[at]) for at in titled)
    flags = "--map MAP.sql" if purpose == "inputs" else f"--{purpose} FILE --map FILE=MAP.sql"
    lines = [f"A first map for {table.file}. Replace each error(...), check the rest, and give it as {flags}", ""]
    lines += [f"{header.titles[at]:{width}}  {', '.join(text[:24] for text in values[at][:4])}" for at in titled]
    comment = "".join(f"-- {plain(line)}".rstrip() + "\n" for line in lines)
    return f"{comment}select\n    " + ",\n    ".join(["source_row", *_select_list(feed, layout)]) + "\nfrom source\n"


def _select_list(feed: _Feed, layout: Layout) -> Iterator[str]:
    titles, positions = feed.header.titles, _recognised(feed, layout)
    ladder = _ladder(feed) if layout is RISK_TABLE else {}
    has_amounts = bool(ladder) or not positions.keys().isdisjoint(MONEY_OPERANDS)
    for column in layout.columns:
        name = identifier(column.header) if column.header == "index" else column.header
        if column.name in positions:
            at = positions[column.name]
            # Under such a heading frtb reads both 60 and 60% as 60 percent.
            is_percent = "%" in titles[at] and not _has_percent_cells(feed, at)
            yield f"{_value(feed, column, at)} as {identifier(f'{column.header} %') if is_percent else name}"
        elif column.is_needed and not (column.name == "amount" and has_amounts):
            yield f"{_error(_LACKING.get(column.name, f'put the column with the {column.header} here'))} as {name}"
    if layout is RISK_TABLE and "amount_unit" not in positions:
        yield f"{_error(_UNIT)} as amount_unit"
    ours = {fold(column.name) for column in layout.columns if column.name in positions} | {"sourcerow"}
    for at in (at for at in feed.values if at not in positions.values()):
        name = f"{titles[at]} in the file" if fold(titles[at]) in ours else titles[at]
        if at in ladder:
            yield _renamed(feed, at, ladder[at])
        elif layout is RISK_TABLE and _are_numbers(feed, at) and not is_snapshot_column(titles[at]):
            yield f"{_error(_AMOUNT.format(titles[at]))} as {identifier(plain(name))}"
        elif name == titles[at]:
            yield _renamed(feed, at, plain(name))


def _ladder(feed: _Feed) -> dict[int, str]:
    """The tenor of each column of a ladder, headed such as 3M or, all with one prefix, such as tenor_3M."""
    titles = feed.header.titles
    if headed := tenor_columns(feed.header):
        return {at: titles[at] for at in headed}
    matches = {at: match for at in feed.values if (match := _PREFIXED_TENOR.fullmatch(titles[at]))}
    has_one_prefix = len({fold(match["prefix"]) for match in matches.values()}) == 1
    return {at: match["tenor"] for at, match in matches.items()} if has_one_prefix and len(matches) > 1 else {}


def _are_numbers(feed: _Feed, at: int) -> bool:
    """Whether most of the column's values are numbers, with either decimal mark."""
    numbers = [text for text in feed.values[at] if _NUMBER.fullmatch(text.strip())]
    return 2 * len(numbers) >= len(feed.values[at]) and bool(numbers)


def _has_percent_cells(feed: _Feed, at: int) -> bool:
    """Whether a sheet stores 0.6 and shows 60%. A map sees the 0.6."""
    return any(isinstance(cell, Percent) for _, cells in feed.table.head for cell in cells[at : at + 1])


def _recognised(feed: _Feed, layout: Layout) -> dict[str, int]:
    """Where each of the layout's columns stands: by our headings, then by vendors', and some also by their values."""
    positions, names = dict(feed.header.positions), {column.name for column in layout.columns}
    ratios = {column.name for column in layout.columns if column.kind.is_decimal or column.kind.is_ratio}
    headings = [(name, fold(text)) for text, name in vendor_spellings("heading")]
    if "amount" not in positions and "delta" in positions and "pnl_up" not in positions:
        positions["amount"] = positions.pop("delta")
    for at, values in feed.values.items():
        title = fold(re.sub(r"\(.*\)", "", feed.header.titles[at]))
        possible = ratios if "%" in feed.header.titles[at] else names
        known = [name for name in sorted(possible) if (name, title) in headings or fold(name) == title]
        known += [
            name
            for name, words in _word_columns(feed).items()
            if name in names & {"risk_class", "measure"} and 2 * sum(map(bool, map(words.get, values))) > len(values)
        ]
        if at not in positions.values() and (free := [name for name in known if name not in positions]):
            positions[free[0]] = at
    return positions | _currency_codes(feed, names, positions)


def _currency_codes(feed: _Feed, names: set[str], positions: dict[str, int]) -> dict[str, int]:
    """Prefer a column of currency codes, such as GBP, to one of names, such as Pound sterling."""

    def has_codes(at: int) -> bool:
        codes = [text for text in feed.values[at] if text.strip().upper() in feed.load.words.currencies]
        return 2 * len(codes) > len(feed.values[at])

    spare = [at for at in feed.values if at not in positions.values() and has_codes(at)]
    wanted = [name for name in ("currency", "amount_currency", "market_cap_currency") if name in names]
    lacking = [name for name in wanted if (not has_codes(positions[name]) if name in positions else name == "currency")]
    # A column with one code on every row is the currency that the others are priced in.
    varied = [at for at in spare if len(feed.values[at]) > 1] or spare
    return {lacking[0]: varied[0]} if lacking and len(varied) == 1 else {}


def _word_columns(feed: _Feed) -> dict[str, Vocabulary]:
    words = feed.load.words
    parsers = {"risk_class": words.risk_class, "measure": Vocabulary.of("measure", _MEASURES)}
    return parsers | {"seniority": words.seniority, "amount_unit": words.unit, "sector": words.issuer_sector}


def _value(feed: _Feed, column: Column, at: int) -> str:
    title, values = feed.header.titles[at], feed.values[at]
    own = _column(feed, at)
    if column.kind.is_amount and (scale := scale_in(title)):
        return f"as_number({own}) * {_error(f'put the scale that {scale} means here, such as 1e6')}"
    if column.name == "rate" and fold(title) != "rate":
        return f"as_number({own}) ^ {_error('put 1 here if it is the price of one unit of the currency, or -1 if not')}"
    unknown, advice = [], f"a {column.name}"
    if words := _word_columns(feed).get(column.name):
        unknown, advice = [text for text in values if not words.get(text)], one_of(dict.fromkeys(words.values.values()))
    elif column.name.startswith(("rating", "country", "size")) and not column.is_key:
        read = read_values(values, column.kind, Conventions(feed.load.words))
        unknown = [text for text in values if isinstance(read[text], CellError)]
    cases = "".join(
        f"\n        when {_text(text)} then {_error(f'for {text}, put {advice}')}" for text in unknown[:_MOST_WORDS]
    )
    return f"case {own}{cases}\n        else {own}\n    end" if cases else own


def _error(advice: str) -> str:
    return f"error({literal(plain(advice))})"


def _column(feed: _Feed, at: int) -> str:
    """SQL for a column of `source`. One whose heading cannot be printed is given by its place."""
    title = feed.header.titles[at]
    return identifier(title) if plain(title) == title else f"#{at + 2}"


def _renamed(feed: _Feed, at: int, name: str) -> str:
    return _column(feed, at) if name == feed.header.titles[at] else f"{_column(feed, at)} as {identifier(name)}"


def _text(value: str) -> str:
    """SQL for a text, with each control character spelled out."""
    text = literal(value)
    for character in {each for each in value if plain(each) != each}:
        text = text.replace(character, f"' || chr({ord(character)}) || '")
    return text
