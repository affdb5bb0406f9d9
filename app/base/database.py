"""The few ways in which loaders talk to DuckDB."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import limits
from .findings import refusal

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

STORED = "stored"
"""The name under which a run of an older format is attached."""


class Script:
    """Stands in for a connection, and notes the statements to be run."""

    def __init__(self) -> None:
        self.statements: list[tuple[str, Sequence[object]]] = []

    def execute(self, query: str, parameters: Sequence[object] = ()) -> None:
        self.statements.append((query, parameters))


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """Quote a text for SQL, for the few places where DuckDB takes no bound parameter, such as ATTACH."""
    return "'" + text.replace("'", "''") + "'"


def id_list(rows: Iterable[Sequence[int]]) -> str:
    """SQL for the ids that open these rows. DuckDB takes such a list, unlike a subquery, below a view's joins."""
    return f"({', '.join(dict.fromkeys(str(int(row[0])) for row in rows)) or 'null'})"


def as_text(value: str) -> str:
    """SQL for a value as text. pandas stores whole numbers as floats, so the float 1.0 is 1. Text stays as written."""
    has_point = f"typeof({value}) in ('DOUBLE', 'FLOAT') or typeof({value}) like 'DECIMAL%'"
    return rf"(case when {has_point} then regexp_replace({value}::varchar, '\.0+$', '') else {value}::varchar end)"


def filled_text(value: str) -> str:
    """SQL for a value as text with no spaces before it, or null. ltrim is slow, so only what may need it goes there."""
    text = as_text(value)
    return f"case when {text} >= '!' then {text} else nullif(ltrim({text}, ' '), '') end"


def file_literal(path: Path) -> str:
    """A path for a table function, which would take * ? and [ as a pattern."""
    return literal(re.sub(r"[*?\[]", r"[\g<0>]", path_text(path)))


def path_text(path: Path) -> str:
    """Spell a path as DuckDB takes it: in UTF-8, whatever the locale has made of its bytes."""
    try:
        return os.fsencode(path.absolute()).decode()
    except UnicodeError:
        name = str(path).encode("utf-8", "replace").decode()
        raise refusal("bad-path", "the path is not UTF-8, which DuckDB needs; choose another name", name) from None


def one_row(db: DuckDBPyConnection, query: str, parameters: Sequence[object] = ()) -> tuple[Any, ...]:
    (row,) = db.execute(query, parameters).fetchall()
    return row


def has_rows(db: DuckDBPyConnection, rows: str, parameters: Sequence[object] = ()) -> bool:
    """`rows` is whatever may follow `from`, such as a table and a condition."""
    return bool(one_row(db, f"select exists (from {rows})", parameters)[0])


def records(
    db: DuckDBPyConnection, query: str, parameters: Sequence[object] | Mapping[str, object] = ()
) -> list[dict[str, Any]]:
    cursor = db.execute(query, parameters)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


def streamed_rows(cursor: DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    """The rows of an executed query, fetched a batch at a time."""
    while batch := cursor.fetchmany(10_000):
        yield from batch


def syntax_tree(db: DuckDBPyConnection, query: str) -> Any:
    """A select as DuckDB has parsed it. The key `error` says whether it could not."""
    parsing = "select json_serialize_sql(?::varchar, skip_null := true, skip_empty := true)"
    return json.loads(one_row(db, parsing, [query])[0])


def nodes_of(tree: object) -> Iterator[dict[str, Any]]:
    """Every node of a syntax tree, at any depth."""
    if isinstance(tree, dict):
        yield tree
        tree = list(tree.values())
    if isinstance(tree, list):
        for branch in tree:
            yield from nodes_of(branch)


def columns_of(db: DuckDBPyConnection, table: str) -> dict[str, str]:
    """Each column's type, by its name."""
    return {name: kind for name, kind, *_ in db.execute(f"describe {table}").fetchall()}


def insert_rows(db: DuckDBPyConnection | Script, table: str, rows: Iterable[Sequence[object]]) -> None:
    """Insert many rows as one bound JSON text, which is far quicker than a statement for each."""
    listed = list(rows)
    if listed:
        columns = ", ".join(f"r[{number + 1}]" for number in range(len(listed[0])))
        text = json.dumps([[value if value is None else str(value) for value in row] for row in listed])
        db.execute(f"""insert into {table} select {columns} from unnest(from_json(?, '[["varchar"]]')) t(r)""", [text])


def temp_table(db: DuckDBPyConnection, name: str, columns: str, rows: Iterable[Sequence[object]] = ()) -> None:
    """Hand rows from Python to SQL."""
    db.execute(f"create or replace temp table {name} ({columns})")
    insert_rows(db, name, rows)


def first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0]


def reason_of(error: Exception) -> str:
    """What DuckDB says of a user's query, with the names that it suggests, on one line."""
    return " ".join(str(error).partition("\n\nLINE")[0].split())


def create_table(db: DuckDBPyConnection | Script, name: str, comment: str, columns: str) -> None:
    db.execute(f"create table {name} ({columns}); comment on table {name} is {literal(comment)}")


def sample_of(db: DuckDBPyConnection, table: str, column: str) -> list[str]:
    """The distinct values among a column's first filled cells."""
    filled = f"select {column} from {table} where {column} is not null limit {limits.SAMPLE}"
    return [text for (text,) in db.execute(f"select distinct * from ({filled})").fetchall()]
