"""A run's database before it has any input: the rules, the empty tables and every view.

Binding the views takes longer than a small run, so a skeleton is built once and then copied from the cache. So is the
bare one, with no rules yet, from which each rulebook's is built. An entry's key is the statements that build it.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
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
from frtb.loaders.rules.folder import built_in_base, create_rule_tables, store_rulebook
from frtb.loaders.rules.templates import create_template_tables, store_templates
from frtb.loaders.schema import ROW_TABLES, column_names, create_input_tables
from frtb.sql.dictionary import comment_columns, meanings
from frtb.sql.guide import store_guide

from .workers import for_each_step

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_WITH_LABELS = (
    *(table.removesuffix("_record") for table in ROW_TABLES if table.endswith("_record")),
    *("input_label", "capital_row"),
)


@dataclass(frozen=True)
class _Layer:
    statements: list[tuple[str, Sequence[object]]]
    steps: dict[str, str]
    """A further statement for each of these steps."""
    comments: dict[str, str] | None = None
    """The meanings of the columns, if this layer is to give them."""

    def build(self, db: DuckDBPyConnection) -> None:
        for statement in self.statements:
            db.execute(*statement)
        for_each_step(db, list(sql.steps().values()), self.steps)
        if self.comments is not None:
            comment_columns(db, *(name for (name,) in db.execute("show tables").fetchall()))


def start_run(load: Load, path: Path | None, name: str = "run") -> None:
    """Attach and use a new database, at this path or in memory, that has everything the loaders expect to find."""
    attach_skeleton(load.db, load.rules, path, name)
    run = [load.as_of, load.currency, load.rules.name, next(iter(load.by), None), list(load.by), list(load.separate)]
    load.db.execute("insert into input_run values (?, ?, ?, ?, ?, ?)", run)
    for step in sql.steps().values():
        if step.waits_for_input and not step.waits_for_rows:
            load.db.execute(step.filling)


def attach_skeleton(db: DuckDBPyConnection, rules: Rulebook, path: Path | None, name: str) -> None:
    layers = [_bare(), _with_rules(rules)]
    if (content := _built(layers)) is None:
        attach(db, path, name=name)
        for layer in layers:
            layer.build(db)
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


def _bare() -> _Layer:
    tables = Script()
    tables.execute(sql.macro_text())
    create_input_tables(tables)
    create_rule_tables(tables)
    create_template_tables(tables)
    store_guide(tables)
    return _Layer(tables.statements, {step.name: step.definition for step in sql.steps().values()}, meanings())


def _with_rules(rules: Rulebook) -> _Layer:
    store_rulebook(rows := Script(), rules)
    store_templates(rows, built_in_base(rules))
    of_rules = (step for step in sql.steps().values() if step.stored and not step.waits_for_input)
    return _Layer(rows.statements, {step.name: step.filling for step in of_rules})


def _built(layers: list[_Layer]) -> bytes | None:
    """The database file that these layers make, or None if there is no cache to keep it in."""
    key = cache.key_of(duckdb.__version__, STORAGE, layers)
    if (content := cache.fetch(key)) or (place := cache.folder()) is None or not os.access(place, os.W_OK):
        return content
    with (
        suppress(OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException, InputError),
        tempfile.TemporaryDirectory(prefix="frtb-") as folder,
    ):
        path = Path(folder, "skeleton.duckdb")
        if len(layers) > 1:
            if (below := _built(layers[:-1])) is None:
                return None
            path.write_bytes(below)
        with connect() as db:
            attach(db, path)
            layers[-1].build(db)
            db.execute("checkpoint run")
        cache.keep(key, content := path.read_bytes())
    return content
