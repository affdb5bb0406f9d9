"""Read a map, and find whether it fits a table."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from frtb.base.database import first_line, identifier, one_row
from frtb.base.findings import refusal
from frtb.loaders.formats.sql_files import read_sql_file
from frtb.loaders.formats.tables import Cell, Row, Table

from .columns import Layout
from .headers import Header, best_fit, find_header, is_snapshot_column, may_date_snapshot, titles, whole_fit, widest_row
from .risk import RISK_TABLE

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@dataclass(frozen=True)
class Map:
    file: str
    query: str
    sha256: str
    text: str
    """The map as its file has it."""
    pattern: str = ""
    """If set, the map is only for the files whose names match it."""


@dataclass(frozen=True)
class Lookup:
    """A table that maps read as `name`. It is stored under `view`, so that no name of the user's hides one of ours."""

    name: str
    view: str
    table: Table
    row: Row


@dataclass(frozen=True)
class Feed:
    """A table that the map fits: its header row, and the header that the map yields."""

    mapping: Map
    row: Row
    header: Header
    types: tuple[str, ...]
    names: tuple[str, ...]
    is_row_for_row: bool
    """Whether the map gives one row for each, in order and under its number, and so needs no check."""

    @property
    def kept(self) -> list[str]:
        """The names of the result's columns, but for source_row."""
        return [name for name in self.names if name.lower() != "source_row"]

    @property
    def is_numbered(self) -> bool:
        return len(self.kept) < len(self.names)

    def result(self, before: str = "") -> str:
        """SQL for the map's result as source_row, c0, c1 and so on. With no source_row, rows are numbered anew."""
        number = "try_cast(source_row as bigint)" if self.is_numbered else "row_number() over ()"
        columns = "".join(f", {identifier(name)} as c{at}" for at, name in enumerate(self.kept))
        return f"({before} select {number} as source_row{columns} from ({self.mapping.query}\n))"


class Misfit(NamedTuple):
    """Why a map does not read a table."""

    reason: str
    lacks_column: bool = False
    """Whether the table lacks a column that the map reads. The map is then for other files."""
    has_failed: bool = False
    """Whether DuckDB refuses the map although no column is lacking."""


class Usable(NamedTuple):
    """A table whose layout is known. With a map, the header is that of the map's result."""

    table: Table
    header: Header
    feed: Feed | None = None


def open_lookup(db: DuckDBPyConnection, name: str, tables: list[Table]) -> Lookup:
    filled = [table for table in tables if table.head]
    if len(filled) != 1:
        problem = "there are several tables here; name one as FILE::SHEET" if filled else "the lookup is empty"
        raise refusal("bad-lookup", problem, tables[0].file)
    lookup = Lookup(name, f"lookup_{os.urandom(4).hex()}", filled[0], widest_row(filled[0].head))
    create_source(db, lookup.row, _no_rows(lookup.row), lookup.view)
    return lookup


def maps_for(table: Table, maps: list[Map]) -> list[Map]:
    """The maps that are tied to the table's file, or else those that are tied to none."""
    tied = [each for each in maps if is_named(table, each.pattern)]
    return tied or [each for each in maps if not each.pattern]


def is_named(table: Table, pattern: str) -> bool:
    names = [table.file.lower(), Path(table.file).name.lower()]
    return any(fnmatchcase(name, pattern.lower()) for name in names)


def read_map(db: DuckDBPyConnection, path: Path, pattern: str, lookups: Mapping[str, str]) -> Map:
    """Read a map's file. `lookups` has a select for the name of each lookup."""
    file, text, sha256 = read_sql_file(path, "bad-map")
    return Map(file, map_query(db, file, text, lookups), sha256, text, pattern)


def map_query(db: DuckDBPyConnection, file: str, text: str, lookups: Mapping[str, str]) -> str:
    """The map's one select, with the lookups at hand."""
    import duckdb

    try:
        statements = db.extract_statements(text)
    except duckdb.Error as error:
        raise refusal("bad-map", f"the map cannot be read: {first_line(error)}", file) from None
    if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
        raise refusal("bad-map", "a map must be one select over source, and nothing else", file)
    query: str = statements[0].query.strip().rstrip(";")
    if lookups:
        named = ", ".join(f"{identifier(name)} as ({rows})" for name, rows in lookups.items())
        query = f"with {named} from ({query}\n)"
    # Enough to bind the map. It gets its meaning from each table that the map is applied to.
    db.execute("create or replace temp macro as_number(text) as null::double")
    return query


def fit_map(
    db: DuckDBPyConnection, mapping: Map, table: Table, layouts: Sequence[Layout] = (RISK_TABLE,)
) -> Feed | Misfit:
    """How the map reads this table, or why it cannot."""
    import duckdb

    widest = widest_row(table.head)
    reasons = []
    # The widest row is the header unless some of its columns have no heading; then one above it may be.
    for row in [widest, *(above for above in table.head[: table.head.index(widest)] if len(above[1]) > 2)]:
        create_source(db, row, _no_rows(row))
        try:
            db.execute(f"create or replace temp view mapped as {mapping.query}")
            described = db.execute("describe mapped").fetchall()
        except duckdb.Error as error:
            reasons.append(_why_refused(mapping, row, first_line(error)))
            continue
        # The map may not say of which day its rows are, but the feed does.
        names, fitted = [name.lower() for name, *_ in described], mapping
        days = [title for title in titles(row) if is_snapshot_column(title)]
        days = days or [title for title in titles(row) if may_date_snapshot(title) and title.lower() not in names]
        if days and RISK_TABLE in layouts and "source_row" in names and not any(map(is_snapshot_column, names)):
            query = (
                f"select m.*, s.{identifier(days[0])} from ({mapping.query}\n) as m "
                "left join source as s on m.source_row = s.source_row order by m.source_row"
            )
            fitted, described = replace(mapping, query=query), [*described, (days[0], "VARCHAR")]
        columns = [(name, str(kind)) for name, kind, *_ in described if name.lower() != "source_row"]
        yielded: Row = (0, list[Cell](name for name, _ in columns))
        header = find_header([yielded], layouts) if RISK_TABLE in layouts else whole_fit([yielded], layouts)
        if header and not header.missing:
            types, is_plain = tuple(kind for _, kind in columns), "source_row" in names and _is_row_for_row(db, fitted)
            return Feed(fitted, row, header, types, tuple(name for name, *_ in described), is_plain)
        lacking = " and ".join(column.header for column in best_fit([yielded], layouts[0]).missing)
        reasons.append(Misfit(f"its result has no column {lacking}"))
    return reasons[0]


def _why_refused(mapping: Map, header: Row, error: str) -> Misfit:
    """Tell a map that is for other columns from one that is broken, by what DuckDB says of it."""
    headings = [title for title in titles(header) if title]
    named = re.search(r'[Cc]olumn (?:named )?"(.*?)"', error)
    if named and named[1].lower() not in [heading.lower() for heading in (*headings, "source_row")]:
        nor = " (nor has a lookup)" if "lookup_" in mapping.query else ""
        return Misfit(f'it has no column "{named[1]}"{nor}, only {", ".join(headings)[:300]}', lacks_column=True)
    if re.search("No matching columns|Positional reference|empty set of columns", error):
        return Misfit(error, lacks_column=True)
    return Misfit(error, has_failed=True)


def _is_row_for_row(db: DuckDBPyConnection, mapping: Map) -> bool:
    """Whether DuckDB's parser finds a bare select list over one table, which passes source_row on and has no other use
    for it."""
    (tree,) = one_row(db, "select json_serialize_sql(?, skip_null := true, skip_empty := true)", [mapping.query])
    select = json.loads(tree.lower()).get("statements", [{}])[0].get("node", {})
    clauses = {name for name, value in select.items() if value} - {"type", "select_list", "aggregate_handling"}
    if clauses != {"from_table"} or select.get("aggregate_handling") != "standard_handling":
        return False
    others = [
        item for item in select["select_list"] if item.get("column_names", [""])[-1] != "source_row" or "alias" in item
    ]
    does_more = r'"(source_row|as_number|unnest|unlist|window|subquery)"|"columns": true'
    is_table = select["from_table"]["type"] == "base_table" and "sample" not in select["from_table"]
    return is_table and not re.search(does_more, json.dumps(others))


def _no_rows(header: Row) -> str:
    nothing = ", ".join(f"null::varchar as c{at}" for at in range(len(header[1])))
    return f"(select 0::bigint as source_row, {nothing} where false)"


def source_query(header: Row, rows: str) -> str:
    columns = "".join(
        f", c{at} as {identifier(title or f'column_{at + 1}')}" for at, title in enumerate(titles(header))
    )
    return f"select source_row{columns} from {rows}"


def create_source(db: DuckDBPyConnection, header: Row, rows: str, name: str = "source") -> None:
    db.execute(f"create or replace temp view {name} as {source_query(header, rows)}")
