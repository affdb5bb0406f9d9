"""--map: a user's select that recasts a feed as a risk table."""

from __future__ import annotations

import hashlib
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from frtb.base.database import first_line, identifier, one_row
from frtb.base.findings import refusal
from frtb.loaders.formats.folders import printable
from frtb.loaders.formats.tables import Cell, Relation, Row, Table, column_letter
from frtb.loaders.layouts.columns import RISK_TABLE
from frtb.loaders.layouts.headers import Header, find_header, is_snapshot_column, titles, widest_row

from .context import Load
from .staging import stage_rows

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@dataclass(frozen=True)
class Map:
    file: str
    query: str
    sha256: str


@dataclass(frozen=True)
class Feed:
    """A table that the map fits: its header row, and the risk-table header that the map yields."""

    mapping: Map
    row: Row
    header: Header
    types: tuple[str, ...]
    names: tuple[str, ...]


def read_map(db: DuckDBPyConnection, path: Path) -> Map:
    import duckdb

    file = printable(Path(path.name))
    try:
        content = path.read_bytes()
        statements = db.extract_statements(
            content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        )
    except (OSError, UnicodeError, duckdb.Error) as error:
        raise refusal("bad-map", f"the map cannot be read: {first_line(error)}", file) from None
    if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
        raise refusal("bad-map", "a map must be one select over source, and nothing else", file)
    return Map(file, statements[0].query.strip().rstrip(";"), hashlib.sha256(content).hexdigest())


def fit_map(db: DuckDBPyConnection, mapping: Map, table: Table) -> Feed | str:
    """How the map reads this table, or why it cannot."""
    import duckdb

    widest = widest_row(table.head)
    reasons = []
    # The widest row is the header unless some of its columns have no heading; then one above it may be.
    for row in [widest, *(above for above in table.head[: table.head.index(widest)] if len(above[1]) > 2)]:
        nothing = ", ".join(f"null::varchar as c{at}" for at in range(len(row[1])))
        _create_source(db, row, f"(select 0::bigint as source_row, {nothing} where false)")
        try:
            db.execute(f"create or replace temp view mapped as {mapping.query}")
            described = db.execute("describe mapped").fetchall()
        except duckdb.Error as error:
            missed = re.search(r'[Cc]olumn (?:named )?(".*?")', first_line(error))
            has = ", ".join(filter(None, titles(row)))[:300]
            reasons.append(f"it has no column {missed[1]}, only {has}" if missed else first_line(error))
            continue
        # The map may not say of which day its rows are, but the feed does.
        names, fitted = [name.lower() for name, *_ in described], mapping
        days = [title for title in titles(row) if is_snapshot_column(title)]
        if days and "source_row" in names and not any(map(is_snapshot_column, names)):
            query = (
                f"select m.*, s.{identifier(days[0])} from ({mapping.query}\n) as m "
                "left join source as s on m.source_row = s.source_row order by m.source_row"
            )
            fitted, described = replace(mapping, query=query), [*described, (days[0], "VARCHAR")]
        columns = [(name, str(kind)) for name, kind, *_ in described if name.lower() != "source_row"]
        yielded: Row = (0, list[Cell](name for name, _ in columns))
        header = find_header([yielded], (RISK_TABLE,))
        if header and not header.missing:
            return Feed(fitted, row, header, tuple(kind for _, kind in columns), tuple(name for name, *_ in described))
        reasons.append("it must yield risk_class, measure, bucket and amount")
    return reasons[0]


def _create_source(db: DuckDBPyConnection, header: Row, rows: str) -> None:
    columns = "".join(
        f", c{at} as {identifier(title or f'column_{at + 1}')}" for at, title in enumerate(titles(header))
    )
    db.execute(f"create or replace temp view source as select source_row{columns} from {rows}")


def apply_map(load: Load, table: Table, feed: Feed) -> Table:
    """The mapped rows as a table of their own."""
    import duckdb

    db, mapping = load.db, feed.mapping
    if len(table.parts) > 1:
        # One run of row numbers over the whole data set, so that source_row stays a key.
        hashes = [part.sha256 for part in table.parts]
        whole = replace(
            table.parts[0],
            file=f"{table.file} and the {len(hashes) - 1} files after it",
            sha256=lambda: hashlib.sha256("".join(each() for each in hashes).encode()).hexdigest(),
        )
        table = replace(table, parts=(whole,))
    stage_rows(load, table, feed.row, {}, 0)
    filled = " or ".join(f"trim(c{at}) != ''" for at in range(len(feed.row[1])))
    _create_source(db, feed.row, f"read_rows where {filled}")
    try:
        (count,) = one_row(db, f"create or replace temp table mapped_rows as {mapping.query}")
    except (duckdb.DataError, duckdb.ProgrammingError) as error:
        raise refusal(
            "bad-map", f"the map {mapping.file} failed: {first_line(error)}", table.file, table.sheet
        ) from None
    row_names = [name for name in feed.names if name.lower() == "source_row"]
    if row_names:
        dropped = db.execute(
            "select source_row from source anti join mapped_rows using (source_row) order by 1"
        ).fetchall()
        for (number,) in dropped:
            load.report(
                "warning", "left-out-by-map", f"the map {mapping.file} yields nothing for this row", table, number
            )
    else:
        (read,) = one_row(db, "select count(*) from source")
        message = (
            f"the map turned {read:,} rows into {count:,} and does not pass source_row on, so row numbers in findings "
            "are those of its result"
        )
        load.report("warning" if count < read else "note", "map-without-source-row", message, table)
        for title in filter(is_snapshot_column, titles(feed.row)):
            (days,) = one_row(db, f"select count(distinct {identifier(title)}) from source")
            if days > 1 and title.lower() not in mapping.query.lower() and not any(map(is_snapshot_column, feed.names)):
                message = f"the column has {days:,} values, and all count; let the map pass source_row or the date on"
                load.report("warning", "several-dates", message, table, column=title)
    kept = [name for name in feed.names if name not in row_names]
    columns = ", ".join(f"{identifier(name)} as c{at}" for at, name in enumerate(kept))
    numbered = ", try_cast(source_row as bigint) as source_row" if row_names else ""
    relation = Relation(
        f"from (select {columns}{numbered} from mapped_rows)", feed.types, has_source_row=bool(row_names)
    )
    letters = {title.lower(): column_letter(at) for at, title in enumerate(titles(feed.row))} if row_names else {}
    placed = {at: letters.get(name.lower()) for at, name in enumerate(kept)}
    return replace(table, head=[feed.header.row], relation=lambda _: relation, is_text=False, letters=placed)
