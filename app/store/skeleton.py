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
from frtb.base.rulebook import Rulebook
from frtb.loaders.context import Load
from frtb.loaders.rules.folder import store_rulebook
from frtb.loaders.rules.templates import store_templates
from frtb.loaders.schema import ROW_TABLES, column_names, create_input_tables
from frtb.sql.dictionary import comment_columns, meanings

from .workers import for_each_step

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_WITH_LABELS = ("input_risk", "input_label", "capital_row")


def start_run(load: Load, path: Path | None, name: str = "run") -> None:
    """Attach and use a new database, at this path or in memory, that has everything the loaders expect to find."""
    attach_skeleton(load.db, load.rules, path, name)
    run = [load.as_of, load.currency, load.rules.name, next(iter(load.by), None), list(load.by), list(load.separate)]
    load.db.execute("insert into input_run values (?, ?, ?, ?, ?, ?)", run)
    for step in sql.steps().values():
        if step.waits_for_input and not step.waits_for_rows:
            load.db.execute(f"insert into {step.name} by name {step.text}")


def attach_skeleton(db: DuckDBPyConnection, rules: Rulebook, path: Path | None, name: str) -> None:
    tables = Script()
    tables.execute(sql.macro_text())
    create_input_tables(tables)
    store_rulebook(tables, rules)
    store_templates(tables)
    steps = {step.name: step.definition for step in sql.steps().values()}
    key = cache.key_of(duckdb.__version__, STORAGE, tables.statements, steps, meanings())
    content = cache.fetch(key) or _build_to_keep(key, tables, steps)
    if content is None:
        attach(db, path, name=name)
        _build(db, tables, steps)
    elif path:
        path.write_bytes(content)
        attach(db, path, name=name)
    else:
        with tempfile.TemporaryDirectory(prefix="frtb-") as folder:
            original = f"skeleton_{os.urandom(8).hex()}"
            (copy := Path(folder, original)).write_bytes(content)
            attach(db, copy, read_only=True, name=original)
            attach(db, None, name=name)
            db.execute(f"copy from database {original} to {name}; detach {original}")


def show_labels(db: DuckDBPyConnection) -> None:
    """Define again the views that show the inputs' own columns. Older clients insist on it."""
    if labelled := [table for table in ROW_TABLES if columns_of(db, table).keys() - set(column_names(table))]:
        for name in _WITH_LABELS:
            db.execute(sql.steps()[name].definition)
        comment_columns(db, *labelled, *_WITH_LABELS)


def _build(db: DuckDBPyConnection, tables: Script, steps: dict[str, str]) -> None:
    tables.run(db)
    for_each_step(db, list(sql.steps().values()), lambda cursor, step: cursor.execute(steps[step.name]))
    comment_columns(db, *(name for (name,) in db.execute("show tables").fetchall()))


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
