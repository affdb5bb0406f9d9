"""Look at one group of a run as if it were the whole, so that a query need not know of groups."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from frtb.base.database import identifier

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@contextmanager
def one_group(db: DuckDBPyConnection) -> Iterator[Callable[[str], object]]:
    """Yields a function that chooses the group. On this connection, each step that has groups then shows only that."""
    grouped = (
        "select table_name from duckdb_columns() "
        "where database_name = 'run' and column_name = 'netting_group' and table_name not like 'input%'"
    )
    names = [identifier(name) for (name,) in db.execute(grouped).fetchall()]
    try:
        for name in names:
            db.execute(
                f"create or replace temp view {name} as from run.main.{name} "
                "where netting_group = getvariable('chosen')::varchar"
            )
        yield lambda group: db.execute("set variable chosen = ?", [group])
    finally:
        db.execute("".join(f"drop view if exists temp.main.{name};" for name in names))
