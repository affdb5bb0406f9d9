"""A table as found in a sheet, file or DataFrame, before anything is known of its layout."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from frtb.base import limits
from frtb.base.database import file_literal, literal
from frtb.base.findings import Finding, InputError
from frtb.loaders.values.dates import EPOCH_1900
from frtb.loaders.values.numbers import COMMA, POINT, style_shown

from .trailers import Trailer

_NO_VALUE = ("__HIVE_DEFAULT_PARTITION__", "NULL", "")


@dataclass(frozen=True)
class Input:
    """One file, or the Parquet files of one data set."""

    paths: tuple[Path, ...]
    root: Path
    is_partitioned: bool = False
    sheet: str | None = None
    """The one sheet that is wanted."""

    def partition(self, path: Path) -> dict[str, str | None]:
        """The keys and values of the folders between the given one and this file. Those above it mean nothing."""
        pairs = (map(unquote, name.split("=", 1)) for name in path.relative_to(self.root).parts[:-1] if "=" in name)
        return {key: None if value in _NO_VALUE else value for key, value in pairs}


class Percent(float):
    """A cell's number that its format shows as a percentage."""


class InPercent(float):
    """A cell's number whose format only puts a percent sign after it, so that 5 shows as 5%."""


class Marked(float):
    """A cell's number that its format shows with a word or sign, such as EUR or k."""

    mark = ""


class Timed(Marked):
    """A cell's number that its format shows with a unit of time, so that 6 shows as 6M."""


class Merge(NamedTuple):
    """A cell merged downwards: its column, and the numbers of its first and last rows."""

    position: int
    top: int
    bottom: int


Cell = str | float | date | None
Row = tuple[int, list[Cell]]
"""A row's number, as its user would look it up, and its cells."""


@dataclass(frozen=True)
class Part:
    """One file of a table. A Parquet data set has several."""

    file: str
    sha256: Callable[[], str]
    rows: int = 0
    partition: str = ""
    has_changed: Callable[[], bool] = lambda: False


@dataclass(frozen=True)
class Relation:
    """A table's data rows as SQL, with columns c0, c1 and so on, which DuckDB reads with no Python per row."""

    query: str
    types: tuple[str, ...]
    first_row: int = 1
    has_source_row: bool = False
    """Whether the query numbers its own rows, in a column source_row."""
    expected_rows: int | None = None
    """The number of rows that a text file has if every line is one whole row. Any other count means that one is not."""
    path: Path | None = None
    """The one file that the query reads."""


@dataclass
class Table:
    parts: tuple[Part, ...]
    head: list[Row]
    """The first rows that are not blank."""
    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    first_rows: Callable[[], list[Row]] = list
    """For a table whose `head` is only its header, a few of its rows."""
    relation: Callable[[Row], Relation | None] = lambda _: None
    """Given the header row, a way for DuckDB to read the rest."""
    is_text: bool = False
    point_by_default: bool = True
    """Whether 1.234 is a little over one where its column does not settle it."""
    epoch: date = EPOCH_1900
    hidden_rows: list[int] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)
    marks: dict[tuple[int, str], int] = field(default_factory=dict)
    """For each column of amounts and each mark that its formats show, the first row. Filled as the rows are read."""
    letters: dict[int, str | None] | None = None
    """Column letters where they are not those of the positions, as after a map."""
    merges: Callable[[], list[Merge]] = list
    origin: Input | None = None
    dialect: tuple[str, str] | None = None
    """A text file's separator and encoding."""
    grid: str = ""
    """If each row is one cell of a column for each tenor: the key that the headings gave."""
    trailer: Trailer | None = None
    """A text file's last line, if it is a count of the rows. It is not among them."""
    constants: dict[str, str | None] = field(default_factory=dict)
    """The columns, first in each row, that a text file has from its key=value folders."""
    netted_rows_at: int | None = None
    """If Spark netted the table: the column that says how many rows each stands for."""
    last_line: list[str] = field(default_factory=list)
    """The cells of a text file's last line."""
    footers: list[str] = field(default_factory=list)
    """The remarks that end a text file below a blank line. Spark cannot see blank lines, and goes by these."""

    @property
    def file(self) -> str:
        return self.parts[0].file

    def letter(self, position: int) -> str | None:
        return column_letter(position) if self.letters is None else self.letters.get(position)

    def finding(
        self, level: str, code: str, message: str, row: int | None = None, at: int | None = None, column: str = ""
    ) -> Finding:
        """About the table, one of its rows, or the cell of that row at a position."""
        letter = None if at is None else self.letter(at)
        cell = f"{letter}{row}" if letter and row else None
        return Finding(level, code, message, self.file, self.sheet, row or None, column or None, cell)

    def refusal(self, code: str, message: str, row: int | None = None) -> InputError:
        return InputError([self.finding("error", code, message, row)])

    def place(self, row: int | None = None, at: int | None = None) -> str:
        return self.finding("", "", "", row, at).place


def sheet_table(part: Part, name: str, rows: Iterator[Row], epoch: date, hidden: list[int]) -> Table:
    """A sheet whose rows can be read once. Only its head is parsed unless it turns out to be an input."""
    head = list(islice(rows, limits.HEADER_ROWS))
    if not head:
        hidden.clear()
    table = Table((part,), head, lambda: chain(head, rows), sheet=name, epoch=epoch, hidden_rows=hidden)
    table.point_by_default = point_by_default(head)
    return table


def one_relation(tables: Sequence[Table], header: Row) -> tuple[Relation, list[int]] | None:
    """All the rows of tables whose relations differ only in their file, and how many each file has."""
    relations = [own for table in tables if (own := table.relation(header))]
    if not relations:
        return None
    first, *others = relations
    if not others or first.path is None:
        return first, [part.rows for part in tables[0].parts] if tables[0].parts[1:] else [first.expected_rows or 0]
    paths = ", ".join(file_literal(own.path) for own in relations if own.path)
    counts = [own.expected_rows or 0 for own in relations]
    query = first.query.replace(file_literal(first.path), f"[{paths}]")
    return replace(first, query=query, expected_rows=sum(counts)), counts


def as_one_part(table: Table) -> Table:
    """A data set with one run of row numbers over all its files, so that source_row is a key."""
    if len(table.parts) == 1:
        return table
    hashes = [part.sha256 for part in table.parts]
    whole = replace(
        table.parts[0],
        file=f"{table.file} and the {len(hashes) - 1} files after it",
        sha256=lambda: hashlib.sha256("".join(each() for each in hashes).encode()).hexdigest(),
        has_changed=lambda: any(part.has_changed() for part in table.parts),
    )
    return replace(table, parts=(whole,))


def with_partition(table: Table, values: Mapping[str, str | None]) -> Table:
    """A text file under key=value folders, whose first row is its header, with a column for each key that it lacks."""
    first, titles = table.head[0]
    added = {key: value for key, value in values.items() if key not in titles}
    count = len(added)

    def widened(row: Row) -> Row:
        return row[0], [*(added if row[0] == first else (value or "" for value in added.values())), *row[1]]

    def relation(header: Row) -> Relation | None:
        own = table.relation((header[0], header[1][count:]))
        if own is None:
            return None
        columns = [f"nullif({literal(value or '')}, '')" for value in added.values()]
        columns += [f"c{at}" for at in range(len(own.types))]
        listed = ", ".join(f"{column} as c{at}" for at, column in enumerate(columns))
        if own.has_source_row:
            listed += ", source_row"
        return replace(own, query=f"from (select {listed} {own.query})", types=("VARCHAR",) * len(columns))

    return replace(
        table,
        parts=(replace(table.parts[0], partition=repr(values)),),
        head=list(map(widened, table.head)),
        rows=lambda: map(widened, table.rows()),
        relation=relation,
        letters={count + at: column_letter(at) for at in range(len(titles))},
        constants=added,
        last_line=[],
    )


def point_by_default(head: list[Row], separator: str = "") -> bool:
    """Whether a point is the decimal mark, unless a column shows otherwise.

    It is not if the table shows a decimal comma, or has semicolons and shows no decimal point.
    """
    texts = {cell for _, cells in head for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}
    styles = {style_shown(text.strip()) for text in texts}
    return COMMA not in styles and (separator != ";" or POINT in styles)


def cell_text(cell: Cell, is_number: bool = False, is_ratio: bool = False) -> str:
    """A cell as text."""
    if isinstance(cell, str):
        return cell
    if cell is None:
        return ""
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, InPercent):
        return cell_text(float(cell)) + "%"
    if isinstance(cell, Timed) and not is_number:
        return cell_text(float(cell)) + cell.mark
    if is_ratio and isinstance(cell, Percent):
        return f"{Decimal(repr(cell)).scaleb(2):f}%"
    if cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    return repr(cell)


def is_blank(cells: list[Cell]) -> bool:
    return all(cell is None or (isinstance(cell, str) and not cell.strip()) for cell in cells)


def is_lone_text(cells: Sequence[Cell]) -> bool:
    """Whether just one cell is filled, and with words, as in a remark."""
    filled = [text for text in map(cell_text, cells) if text.strip()]
    return len(filled) == 1 and re.search(r"[^\W\d_]{2}", filled[0]) is not None


def column_letter(position: int) -> str:
    rest, last = divmod(position, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)
