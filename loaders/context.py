"""The state of one load: its connection, options and rulebook, and the findings so far."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING

from frtb import sql
from frtb.base import limits
from frtb.base.database import as_text, has_rows, insert_rows, one_row
from frtb.base.findings import Finding, InputError, list_findings
from frtb.base.rulebook import Rulebook
from frtb.loaders.formats.folders import printable
from frtb.loaders.formats.tables import Table, as_one_part
from frtb.loaders.layouts.headers import Header, spellings, titles
from frtb.loaders.layouts.maps import Feed
from frtb.loaders.layouts.reading import Reading
from frtb.loaders.values.kinds import Conventions
from frtb.loaders.values.vocabularies import Words
from frtb.loaders.values.words import fold

from .own_sql import OwnFile
from .schema import ROW_TABLES

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

CELLS = "cell_row"
"""The view of a table's cells as they were read, before any map."""
BLANK = "(blank)"
LEVEL_MARK = "chr(31)"


@dataclass(frozen=True)
class Rows:
    """Tables with one header, on their way through the pipeline.

    The view has a column of text for each position, c0, c1 and so on. It also has each row's source_id and source_row,
    and its `place`, which gives the order of the rows.
    """

    tables: Mapping[int, Table]
    """Each under the source_id of its first file."""
    header: Header
    view: str = CELLS
    numbers: frozenset[int] = frozenset()
    """The positions at which every cell was stored as a number."""
    stored: frozenset[str] = frozenset()
    """Elsewhere, the texts of the cells that were stored as numbers, as far as a text could be read otherwise."""
    labels: Mapping[str, int] = field(default_factory=dict)
    """The position of each column that is kept as written, under the name that it gets."""
    beside_tenors: Mapping[int, list[str]] = field(default_factory=dict)
    """If these were ladders: some values of each label that stood after the first tenor."""

    @property
    def first_id(self) -> int:
        return min(self.tables)

    @property
    def last_id(self) -> int:
        return self.files[-1][0]

    @property
    def files(self) -> list[tuple[int, Table]]:
        """Each source_id with its table."""
        return [(first + at, table) for first, table in self.tables.items() for at in range(len(table.parts))]

    @property
    def table(self) -> Table:
        return self.tables[self.first_id]

    @property
    def table_id(self) -> str:
        """SQL for the key in `tables` of a row `t`. Each table settles its own decimal mark and order of dates."""
        return "t.source_id" if len(self.tables) > 1 else f"{self.first_id}::integer"


@dataclass
class Source:
    """Tables that were read under one header, as audit_column will tell of them."""

    tables: Mapping[int, Table]
    header: Header
    """With a map, that of the map's result."""
    feed: Feed | None = None
    name: str = ""
    """The name of a lookup."""
    further_uses: dict[str, str] = field(default_factory=dict)
    """By its heading, what a column served for that is none of the layout's, such as the date of the rates."""

    @property
    def headings(self) -> list[str]:
        """The headings as the file has them."""
        return titles(self.feed.row) if self.feed else self.header.titles

    @property
    def heading_row(self) -> int:
        return (self.feed or self.header).row[0]


@dataclass
class Load:
    db: DuckDBPyConnection
    scratch: Path
    rules: Rulebook
    as_of: date
    currency: str
    by: tuple[str, ...]
    reading: Reading
    announce: Callable[[str], None]
    findings: list[Finding] = field(default_factory=list)
    sources: list[tuple[int, Table]] = field(default_factory=list)
    read_sources: list[Source] = field(default_factory=list)
    """The sources whose columns were read."""
    risk_tables: list[Rows] = field(default_factory=list)
    separate: tuple[str, ...] = ()
    accepted: tuple[str, ...] = ()
    """The codes of findings that the user has seen."""
    is_dated: bool = True
    """Whether the as-of date was given, rather than taken from the clock."""
    is_what_if: bool = False
    """Whether the rows are added to those of the attached database `run`."""
    own_sql: Sequence[OwnFile] = ()

    @property
    def splits(self) -> dict[str, tuple[str, ...]]:
        """The stored columns that --by and --separate fill, each with the input columns that it is made of."""
        return {name: columns for name, columns in (("by_value", self.by), ("netting_group", self.separate)) if columns}

    def flag_of(self, split: str) -> str:
        return "--separate" if split == "netting_group" else "--each" if self.is_what_if else "--by"

    @property
    def first_id(self) -> int:
        """The source_id of the first source of this load. A what-if's database also has the run's."""
        return self.sources[0][0] if self.sources else 2**31 - 1

    @property
    def key_tables(self) -> list[str]:
        return ["input_key", "run.main.input_key"] if self.is_what_if else ["input_key"]

    @property
    def has_reference(self) -> bool:
        """Whether there are issuers or constituents, from which a row may take its bucket and rating."""
        return bool(one_row(self.db, "select exists (from input_issuer) or exists (from input_constituent)")[0])

    @property
    def converted_currencies(self) -> set[str]:
        listed = " union ".join(f"select amount_currency from {table}" for table in ("input_key", *ROW_TABLES[1:]))
        return {code for (code,) in self.db.execute(listed).fetchall()} - {None, self.currency}

    @property
    def has_errors(self) -> bool:
        is_stored = has_rows(self.db, "input_finding where level = 'error'")
        return bool(is_stored) or any(finding.level == "error" for finding in self.findings)

    @cached_property
    def words(self) -> Words:
        return Words(self.rules)

    def conventions(self, table: Table | None) -> Conventions:
        own = Conventions(self.words, self.currency, self.reading.decimal, dates=self.reading.dates, as_of=self.as_of)
        return replace(own, point_by_default=table.point_by_default, epoch=table.epoch) if table else own

    def report(
        self,
        level: str,
        code: str,
        message: str,
        of: Table | Rows | None = None,
        row: int | None = None,
        at: int | None = None,
        column: str = "",
    ) -> None:
        """Add a finding. Of `Rows` it is said of each table, and a position with no row means its heading."""
        if isinstance(of, Rows) and at is not None:
            row, column = of.header.row[0] if row is None else row, column or of.header.titles[at]
        for table in of.tables.values() if isinstance(of, Rows) else [of]:
            whole = Finding(level, code, message, column=column or None)
            self.findings.append(table.finding(level, code, message, row, at, column) if table else whole)

    def report_query(self, query: str, parameters: Sequence[object] = ()) -> None:
        """Findings from SQL that gives level, code, message, source_id, source_row and column_name."""
        self.db.execute(sql.query("queries/load/placed_findings", findings=query), parameters)

    def add_sources(self, tables: Sequence[Table], header: Header, feed: Feed | None = None) -> Rows:
        """Give each file a source_id. A map sees a data set as one file, so that source_row is a key."""
        tables = [as_one_part(table) if feed else table for table in tables]
        (first,) = one_row(self.db, "select coalesce(max(source_id), 0) + 1 from input_source")
        ids = accumulate((len(table.parts) for table in tables), initial=first)
        numbered, stored = dict(zip(ids, tables, strict=False)), header.layout.table or None
        listed = [
            (source_id, part.file, table.sheet, header.layout.name, stored, None, 0, 0, None, None, None)
            for own_id, table in numbered.items()
            for source_id, part in enumerate(table.parts, own_id)
        ]
        insert_rows(self.db, "input_source", listed)
        self.sources += numbered.items()
        if header.row[1]:
            self.read_sources.append(Source(numbered, header, feed))
        feeds = [
            (source_id, printable(table.origin.paths[0].absolute()), feed.row[0], self.reading.encoding)
            for source_id, table in numbered.items()
            if feed and table.origin and len(table.origin.paths) == 1
        ]
        insert_rows(self.db, "input_feed", feeds)
        return Rows(numbered, header)

    def note_use(self, source_id: int, heading: str, use: str) -> None:
        """Record that a column which is none of its layout's has played a part."""
        source = next(each for each in reversed(self.read_sources) if min(each.tables) <= source_id)
        source.further_uses[heading] = use

    def number_records(self) -> None:
        self.db.execute(sql.query("queries/load/numbered_records", first=self.first_id if self.is_what_if else 0))

    def splits_by(self, title: str) -> bool:
        return fold(title) in map(fold, (*self.by, *self.separate))

    def split_labels(self, table: Table, header: Header, value: Callable[[int], str]) -> list[str]:
        """A select list for the splits, given the SQL for the value at a position. Levels stay apart until checked."""
        selected = []
        for name, columns in self.splits.items():
            positions = (self.position_of(column, table, header) for column in columns)
            levels = [f"coalesce({'null' if at is None else as_text(value(at))}, '{BLANK}')" for at in positions]
            selected.append(f"{f' || {LEVEL_MARK} || '.join(levels)} as {name}")
        return selected

    def position_of(self, name: str, table: Table, header: Header) -> int | None:
        """Where a column of --by or --separate stands in this table."""
        wanted = fold(name)
        found = [at for at, title in enumerate(header.titles) if title and fold(title) == wanted]
        if len(found) > 1:
            message = (
                f'two columns are headed "{header.titles[found[1]]}", so the run cannot be split by it; rename one'
            )
            self.report("error", "repeated-column", message, table, header.row[0], found[1])
        for column in header.layout.columns:
            if column.name in header.positions and wanted in (fold(column.name), *spellings(column)):
                found.append(header.positions[column.name])
        return found[0] if found else None

    def store_findings(self) -> None:
        """Move the findings into the database, and refuse the input if any is an error."""
        insert_rows(self.db, "input_finding", map(astuple, dict.fromkeys(self.findings)))
        self.findings.clear()
        if self.has_errors:
            raise InputError(*list_findings(self.db, "input_finding", limits.LISTED_FAULTS))
