"""as_number(text), with which a map reads a number as the product reads an amount."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

from frtb.base.findings import CellError, InputError, refusal
from frtb.base.spelling import tidy
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import titles
from frtb.loaders.layouts.maps import Feed
from frtb.loaders.values.kinds import AMOUNT, read_values
from frtb.loaders.values.numbers import POINT, settle_style

from .cleaning import texts_to_parse
from .context import Load


@contextmanager
def reading_numbers(load: Load, table: Table, feed: Feed, typed: frozenset[int]) -> Iterator[None]:
    """Define as_number for the rows of read_rows. A text that is no number is refused afterwards, with its cells."""
    arguments = " ".join(re.findall(r"as_number\s*\(([^)]*)", feed.mapping.query.lower()))
    if not arguments:
        yield
        return
    every = dict(enumerate(titles(feed.row)))
    # The columns that the map names decide between 4.200 and 4,200. After an unpivot, the whole table does.
    named = [
        at for at, title in every.items() if title and re.search(rf"(?<!\w){re.escape(title.lower())}(?!\w)", arguments)
    ]
    texts = texts_to_parse(load, "read_rows", [(at, AMOUNT) for at in named or every])
    conventions = load.conventions(table)
    shown = POINT if table.sheet is None and typed.issuperset(named or every) else None
    shown = shown or settle_style(tidy(text) for column in texts for text in column)
    conventions = replace(conventions, decimal=shown or conventions.decimal)
    faults: dict[str, CellError] = {}

    @cache
    def parse(text: str) -> float | None:
        value = read_values([text], AMOUNT, conventions)[text]
        if isinstance(value, CellError):
            faults[text] = value
        return value if isinstance(value, float) else None

    load.db.create_function("parsed_number", parse, ["varchar"], "double", null_handling="special")  # type: ignore[call-overload]
    plain, value = AMOUNT.plain.format("text::varchar"), AMOUNT.plain_value.format("text::varchar")
    load.db.execute(f"""
        create or replace temp macro as_number(text) as case
            when text is null then null when {plain} then {value}::double else parsed_number(text::varchar)
        end
    """)
    try:
        yield
    finally:
        load.db.remove_function("parsed_number")
    if faults:
        before = len(load.findings)
        for at in named or every:
            query = f"select source_row, c{at} from read_rows where c{at} in (select unnest(?)) order by 1 limit 1000"
            for number, text in load.db.execute(query, [list(faults)]).fetchall():
                load.report("error", faults[text].code, str(faults[text]), table, number, at, every[at])
        first = next(iter(faults.values()))
        raise InputError([]) if load.findings[before:] else refusal(first.code, f"as_number: {first}", table.file)
