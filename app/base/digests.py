"""SHA-256 of a table's rows in their stored order, at a fraction of the cost of hashing each row."""

from __future__ import annotations

import hashlib
from typing import TYPE_CHECKING

from .database import identifier, one_row

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_SMALL = 20_000
"""Tables up to this size share one query, since planning a query for each would cost more than reading them."""
_BLOCK = 2048
_ROWS_AT_ONCE = 512 * _BLOCK


def table_digests(db: DuckDBPyConnection, tables: list[str], schema: str = "run.main") -> dict[str, tuple[int, str]]:
    """Each table's row count and digest."""
    named = [f"{schema}.{identifier(name)}" for name in tables]
    counting = " union all ".join(f"select {at}, count(*) from {table}" for at, table in enumerate(named))
    counts = dict(db.execute(counting).fetchall()) if named else {}
    whole = [
        f"select {at}, sha256(coalesce(string_agg(to_json(sealed_row), '' order by rowid), '')) "
        f"from {table} as sealed_row"
        for at, table in enumerate(named)
        if 0 < counts[at] <= _SMALL
    ]
    digests = dict(db.execute(" union all ".join(whole)).fetchall()) if whole else {}
    digests |= {at: _by_blocks(db, table) for at, table in enumerate(named) if counts[at] > _SMALL}
    return {name: (counts[at], digests.get(at, hashlib.sha256().hexdigest())) for at, name in enumerate(tables)}


def _by_blocks(db: DuckDBPyConnection, table: str) -> str:
    """Each block of rows is written as one text and hashed once. Text carries its length, so no two rows read alike."""
    columns = [(name, kind) for name, kind, *_ in db.execute(f"describe {table}").fetchall()]
    cells = ", ".join(
        f"strlen({identifier(name)}), ':', {identifier(name)}" if kind == "VARCHAR" else f"{identifier(name)}, ','"
        for name, kind in columns
    )
    digest = hashlib.sha256(repr(columns).encode())
    (last,) = one_row(db, f"select max(rowid) from {table}")
    for start in range(0, last + 1, _ROWS_AT_ONCE):
        blocks = db.execute(f"""
            select rowid // {_BLOCK} as block, sha256(string_agg(concat({cells}), '')),
                list(rowid) = range(min(rowid), max(rowid) + 1)
            from {table} where rowid >= {start} and rowid < {start + _ROWS_AT_ONCE} group by 1 order by 1
        """).fetchall()
        for block, text, is_in_order in blocks:
            if not is_in_order:
                # Two threads shared the block. Sorting every block would double the cost.
                ordered = f"select sha256(string_agg(concat({cells}), '' order by rowid)) from {table}"
                (text,) = one_row(db, f"{ordered} where rowid >= {block * _BLOCK} and rowid < {(block + 1) * _BLOCK}")
            digest.update(text.encode())
    return digest.hexdigest()


def format_1_digests(db: DuckDBPyConnection, tables: list[str]) -> dict[str, tuple[int, str]]:
    """What runs of format 1 were sealed with: the sum of DuckDB's hash() of each row, which misses some edits."""
    parts = (
        f"select {at}, count(*), coalesce(sum(hash(*columns(*))), 0)::varchar from run.main.{identifier(name)}"
        for at, name in enumerate(tables)
    )
    return {tables[at]: (count, digest) for at, count, digest in db.execute(" union all ".join(parts)).fetchall()}
