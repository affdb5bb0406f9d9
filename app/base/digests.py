"""SHA-256 of a table's rows in their stored order, at a fraction of the cost of hashing each row."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from .database import columns_of, identifier, one_row

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_SMALL = 20_000
"""Tables up to this size share one query, since planning a query for each would cost more than reading them."""
_ROW = '"sealed row"'
"""The alias of a whole row. It has a space, which no label's name has, so no label can be taken for it."""
_ROWS_AT_ONCE = 983_040
_INSTEAD_OF_NULL = {"DATE": "date '1970-01-01'", "DOUBLE": "0::double", "BIGINT": "0::bigint", "INTEGER": "0::integer"}


def table_digests(db: DuckDBPyConnection, tables: list[str], schema: str = "") -> dict[str, tuple[int, str]]:
    """Each table's row count and digest."""
    schema = schema or f"{identifier(one_row(db, 'select current_database()')[0])}.main"
    named = [f"{schema}.{identifier(name)}" for name in tables]
    counting = " union all ".join(f"select {at}, count(*) from {table}" for at, table in enumerate(named))
    counts = dict(db.execute(counting).fetchall()) if named else {}
    whole = [
        f"select {at}, sha256(coalesce(string_agg(to_json({_ROW}), '' order by rowid), '')) from {table} as {_ROW}"
        for at, table in enumerate(named)
        if 0 < counts[at] <= _SMALL
    ]
    digests = dict(db.execute(" union all ".join(whole)).fetchall()) if whole else {}
    digests |= {at: _by_columns(db, table) for at, table in enumerate(named) if counts[at] > _SMALL}
    return {name: (counts[at], digests.get(at, hashlib.sha256().hexdigest())) for at, name in enumerate(tables)}


def _by_columns(db: DuckDBPyConnection, table: str) -> str:
    """Digest a large table column by column.

    The values' bytes are hashed end to end, and so are the nulls or the texts' lengths, which tell where one value
    ends.

    Each column's count of values is in the digest, so a column with no nulls or nothing else needs no list of them.
    """
    columns, parts = columns_of(db, table), []
    rows, last, *filled = one_row(db, f"select count(*), max(rowid), count(columns(*)) from {table}")
    for (name, kind), count in zip(columns.items(), filled, strict=True):
        parts += _parts(identifier(name), kind, has_nulls=count < rows) if count else []
    listed = ", ".join(f"{part} as part_{at}" for at, part in enumerate(parts))
    digests = [hashlib.sha256() for _ in parts]
    for start in range(0, last + 1, _ROWS_AT_ONCE) if parts else ():
        query = f"select {listed} from {table} where rowid >= {start} and rowid < {start + _ROWS_AT_ONCE}"
        for batch in _column_bytes(db, query):
            for digest, values in zip(digests, batch, strict=True):
                digest.update(values)
    content = [*columns.items(), *filled, *(digest.hexdigest() for digest in digests)]
    return hashlib.sha256(repr(content).encode()).hexdigest()


def _column_bytes(db: DuckDBPyConnection, query: str) -> Iterator[list[memoryview]]:
    """Batch by batch, each column's values end to end. That is Arrow's last buffer, where a column has no null."""
    import nanoarrow

    for batch in nanoarrow.c_array_stream(db.sql(query)):
        yield [memoryview(list(column.buffers)[-1]) for column in batch.view().children]


def _parts(value: str, kind: str, has_nulls: bool) -> list[str]:
    if kind not in _INSTEAD_OF_NULL:
        text = value if kind == "VARCHAR" else f"to_json({value})::varchar"
        return [f"coalesce(strlen({text}), -1)::integer", f"coalesce({text}, '')" if has_nulls else text]
    return [f"({value} is null)::tinyint", f"coalesce({value}, {_INSTEAD_OF_NULL[kind]})"] if has_nulls else [value]


def format_1_digests(db: DuckDBPyConnection, tables: list[str]) -> dict[str, tuple[int, str]]:
    """What runs of format 1 were sealed with: the sum of DuckDB's hash() of each row, which misses some edits."""
    parts = (
        f"select {at}, count(*), coalesce(sum(hash(*columns(*))), 0)::varchar from {identifier(name)}"
        for at, name in enumerate(tables)
    )
    return {tables[at]: (count, digest) for at, count, digest in db.execute(" union all ".join(parts)).fetchall()}
