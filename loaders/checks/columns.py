"""Record what became of every column, and under --label refuse any that nobody has accounted for."""

from __future__ import annotations

import json
import re
import shlex
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

from frtb.base.database import insert_rows, records
from frtb.base.findings import quoted
from frtb.base.spelling import spelling, tidy
from frtb.loaders.context import Load, Source
from frtb.loaders.formats.tables import Row, cell_text, column_letter
from frtb.loaders.layouts.columns import LOOKUP
from frtb.loaders.layouts.headers import tenor_columns
from frtb.loaders.layouts.lineage import Lineage, lineage_of
from frtb.loaders.layouts.maps import Map
from frtb.loaders.schema import ROW_TABLES
from frtb.loaders.values.words import fold

LABEL, NOT_READ = "label", "not read"
IDLE = (LABEL, NOT_READ)
"""The uses of a column that plays no part in the calculation."""
_UNREAD_CODES = ("column-not-read", "column-name-near", "currency-not-used", "factor-in-a-label")
_LONGEST_EXAMPLE = 100


def record_columns(load: Load, maps: Sequence[Map]) -> None:
    """Fill input_heading for the tables of this load."""
    lineage = cache(partial(lineage_of, load.db))
    listed: list[tuple[object, ...]] = []
    for source in load.read_sources:
        if source.header.layout.name == LOOKUP:
            readers = [lineage(each.query) for each in maps if _names(each.text, source.name)]
            is_own = not readers or any(_names(each.source.text, source.name) for each in load.own_sql)
            fates = _of_lookup(source, readers, is_own)
        elif source.feed:
            fates = _through_map(source, lineage(source.feed.mapping.query))
        else:
            fates = [(_use(source, at), None) for at in range(len(source.headings))]
        listed += _rows(source, fates)
    insert_rows(load.db, "input_heading", listed)


def _rows(source: Source, fates: list[tuple[str, str | None]]) -> Iterator[tuple[object, ...]]:
    """The rows of input_heading for a source. A column with no heading is listed only if it has a value."""
    shared: list[Row] = []
    for first_id, table in source.tables.items():
        below = [row for row in table.head if row[0] > source.heading_row][:20]
        # A Parquet file has no rows at hand. Those of the first serve the others that were read with it.
        shared = shared or below or table.first_rows()
        for at, (heading, (use, mapped)) in enumerate(zip(source.headings, fates, strict=True)):
            example = _example(below or shared, at)
            if heading or example:
                name = heading or f"(column {column_letter(at)})"
                yield from ((first_id + part, at + 1, name, use, example, mapped) for part in range(len(table.parts)))


def _example(rows: list[Row], at: int) -> str | None:
    """The first value that these rows have at a position."""
    for _, cells in rows:
        if at < len(cells) and (text := tidy(cell_text(cells[at]))):
            return text[:_LONGEST_EXAMPLE]
    return None


def _use(source: Source, at: int) -> str:
    """What the column at this position of the source's header was used as."""
    header, title = source.header, source.header.titles[at]
    if at in header.columns:
        return header.columns[at].name
    if title in source.further_uses:
        return source.further_uses[title]
    if not header.layout.columns:
        return "correlation"
    if header.layout.table not in ROW_TABLES or not title:
        return NOT_READ
    if header.layout.may_be_ladder and at in tenor_columns(header):
        return "amount"
    return LABEL


def _through_map(source: Source, lineage: Lineage) -> list[tuple[str, str | None]]:
    """For each heading, the use of the column that it goes into, and that column's name."""
    assert source.feed is not None
    result, fates = source.feed.kept, list[tuple[str, str | None]]()
    for position, heading in enumerate(source.headings):
        name = heading or f"column_{position + 1}"
        ends = [(_use(source, result.index(end)), end) for end in lineage.ends_of(name, position, result)]
        # One that only steers a join, a filter or an unpivot has still played a part.
        otherwise = ("map", None) if lineage.reads(name) and not ends else (NOT_READ, None)
        fates.append(min(ends, key=lambda end: end[0] in IDLE, default=otherwise))
    return fates


def _of_lookup(source: Source, readers: list[Lineage], is_own: bool) -> list[tuple[str, str | None]]:
    """The use of each column of a lookup.

    `readers` are the maps that read it. The bank's own SQL may use any column.
    """
    return [
        (LOOKUP if is_own or any(each.reads(heading) for each in readers) else NOT_READ, None)
        for heading in source.headings
    ]


def _names(text: str, name: str) -> bool:
    return re.search(rf"(?i)(?<!\w){re.escape(name)}(?!\w)", text) is not None


def check_declared(load: Load) -> None:
    """If there is a --label, refuse every column that is neither calculated with nor declared."""
    if not load.reading.labels:
        return
    labels = set(map(_key, load.reading.labels))
    declared = labels | set(map(_key, (*load.by, *load.separate)))
    query = (
        "from input_heading inner join input_source using (source_id) where used_as in ? order by source_id, position"
    )
    undeclared: dict[str, dict[str, Any]] = {}
    for column in records(load.db, query, [list(IDLE)]):
        names = {_key(name) for name in (column["heading"], column["mapped_heading"]) if name}
        if names & labels:
            labels |= names
        elif not names & declared:
            undeclared.setdefault(_key(column["heading"]), column)
    _forgive(load, labels)
    if undeclared:
        _refuse(load, list(undeclared.values()))


def _key(heading: str) -> str:
    """The form in which headings are compared. One such as # has no letters, and is compared as it is."""
    return fold(heading) or spelling(heading)


def _forgive(load: Load, declared: set[str]) -> None:
    """Drop the warnings that a declared column is unread."""
    stored = load.db.execute('select distinct "column" from input_finding where code in ?', [list(_UNREAD_CODES)])
    known = [name for (name,) in stored.fetchall() if name and _key(name) in declared]
    load.db.execute('delete from input_finding where code in ? and "column" in ?', [list(_UNREAD_CODES), [*known, ""]])
    load.findings = [
        each for each in load.findings if each.code not in _UNREAD_CODES or _key(each.column or "") not in declared
    ]


def _refuse(load: Load, columns: list[dict[str, Any]]) -> None:
    described = []
    for column in columns:
        example = f", such as {quoted(column['example'])}" if column["example"] else ""
        described.append(f"{quoted(column['heading'])} in {column['file']}{example}")
    every = [*load.reading.labels, *(column["heading"] for column in columns)]
    flags = " ".join(f"--label {shlex.quote(name)}" for name in every)
    message = (
        f"these columns are neither calculated with nor declared: {'; '.join(described)}. If none bears on the figure, "
        f"give {flags}, or in a job file label = {json.dumps(every, ensure_ascii=False)}"
    )
    load.report("error", "undeclared-column", message)
