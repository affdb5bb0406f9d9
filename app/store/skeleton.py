"""A run's database before it has any input: the rules, the empty tables and every view.

Binding the views is most of a small run, so a skeleton is built once and then copied from the cache. Its key is the
statements that build it.
"""

from __future__ import annotations

import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from frtb import sql
from frtb.base import cache
from frtb.base.connection import STORAGE, attach, connect
from frtb.base.database import Script, columns_of
from frtb.base.findings import InputError
from frtb.loaders.context import Load
from frtb.loaders.rules.folder import store_rulebook
from frtb.loaders.rules.templates import store_templates
from frtb.loaders.schema import ROW_TABLES, column_names, create_input_tables

from .workers import for_each_step

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def attach_skeleton(load: Load, path: Path | None, name: str = "run") -> None:
    """Attach and use a new database, at this path or in memory, that has everything the loaders expect to find."""
    db, tables = load.db, Script()
    tables.execute(sql.macro_text())
    create_input_tables(tables, load.shape)
    store_rulebook(tables, load.rules)
    store_templates(tables)
    steps = {step.name: step.definition(load.shape) for step in sql.steps().values()}
    key = cache.key_of(duckdb.__version__, STORAGE, tables.statements, steps)
    content = cache.fetch(key) or _build_to_keep(key, tables, steps)
    if content is None:
        attach(db, path, name=name)
        _build(db, tables, steps)
    elif path:
        path.write_bytes(content)
        attach(db, path, name=name)
    else:
        original = f"skeleton_{os.urandom(8).hex()}"
        (copy := load.scratch / original).write_bytes(content)
        attach(db, copy, read_only=True, name=original)
        attach(db, None, name=name)
        db.execute(f"copy from database {original} to {name}; detach {original}")
    run = [load.as_of, load.currency, load.rules.name, next(iter(load.by), None), list(load.by), list(load.separate)]
    db.execute("insert into input_run values (?, ?, ?, ?, ?, ?)", run)


def show_labels(load: Load) -> None:
    """Define again the views over tables that the inputs' own columns have widened. Older clients insist on it."""
    own = {"by_value", "netting_group"}
    widened = {table for table in ROW_TABLES if columns_of(load.db, table).keys() - {*own, *column_names(table)}}
    for step in sql.steps().values():
        if not step.stored and widened.intersection(step.reads):
            load.db.execute(step.definition(load.shape))


def _build(db: DuckDBPyConnection, tables: Script, steps: dict[str, str]) -> None:
    tables.run(db)
    for_each_step(db, list(sql.steps().values()), lambda cursor, step: cursor.execute(steps[step.name]))


def _build_to_keep(key: str, tables: Script, steps: dict[str, str]) -> bytes | None:
    if (place := cache.folder()) is None or not os.access(place, os.W_OK):
        return None
    with (
        suppress(OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException, InputError),
        tempfile.TemporaryDirectory(prefix="frtb-") as folder,
    ):
        with connect() as db:
            attach(db, path := Path(folder, "skeleton.duckdb"))
            _build(db, tables, steps)
            db.execute("checkpoint run")
        cache.keep(key, content := path.read_bytes())
        return content
    return None
