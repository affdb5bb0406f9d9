"""Connections to DuckDB. A run, saved or in memory, is always the attached database `run`."""

from __future__ import annotations

import errno
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from weakref import WeakSet

import duckdb

from .database import first_line, literal, one_row, path_text
from .findings import refusal

_CONNECTIONS: WeakSet[duckdb.DuckDBPyConnection] = WeakSet()
OLDEST_CLIENT_STORAGE = "v1.0.0"
_WRITING = ", recovery_mode 'no_wal_writes', block_size 65536, row_group_size 32768"
"""A run that is cut short is thrown away whole, so it needs no log. Most of its tables are small, and so are blocks.
DuckDB gives each group of rows to one core, so small groups let the cores share a table of keys."""
STORAGE = (OLDEST_CLIENT_STORAGE, _WRITING)
"""What shapes a database file besides its content."""


def connect(spill: Path | None = None, settings: Mapping[str, str] | None = None) -> duckdb.DuckDBPyConnection:
    """DuckDB makes the folder `spill` only if memory runs short, and removes it again."""
    spill = spill or Path(tempfile.gettempdir(), f"frtb-spill-{os.urandom(8).hex()}")
    db = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            # A run's tables are written once; merging their part-filled row groups would write them twice.
            "max_vacuum_tasks": 0,
            "python_enable_replacements": False,
            "storage_compatibility_version": OLDEST_CLIENT_STORAGE,
            "temp_directory": path_text(spill),
            **(settings or {}),
        }
    )
    db.execute("set enable_progress_bar = false")
    _CONNECTIONS.add(db)
    return db


@contextmanager
def settings_for_now(db: duckdb.DuckDBPyConnection, settings: Mapping[str, str]) -> Iterator[None]:
    """Change DuckDB's settings for the length of the block, in a database that stays open afterwards."""
    before = {key: one_row(db, "select current_setting(?)", [key])[0] for key in settings}
    try:
        for key, value in settings.items():
            db.execute(f"set {key} = {literal(value)}")
        yield
    finally:
        for key, value in before.items():
            db.execute(f"set {key} = {literal(str(value))}")


def interrupt_all() -> None:
    for db in list(_CONNECTIONS):
        with suppress(duckdb.ConnectionException):
            db.interrupt()


def attach(db: duckdb.DuckDBPyConnection, path: Path | None, read_only: bool = False, name: str = "run") -> None:
    place = literal(path_text(path) if path else ":memory:")
    db.execute(
        f"attach {place} as {name} (type duckdb{', read_only' if read_only else _WRITING if path else ''}); use {name}"
    )


@contextmanager
def explained_failures(place: str | None = None) -> Iterator[None]:
    """Turn what the machine refuses into a finding that names the cause."""
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise refusal("out-of-memory", f"memory ran out; give more with --memory ({first_line(error)})") from None
    except (duckdb.ConversionException, duckdb.OutOfRangeException) as error:
        if not re.search("INT128|HUGEINT|DECIMAL", str(error)):
            raise
        raise refusal("too-large", "the amounts are too large to square and add exactly; use larger units") from None
    except OSError as error:
        if error.errno == errno.EPIPE:
            raise
        file = os.fsdecode(error.filename) if error.filename else place
        raise refusal("cannot-write", f"the work stopped: {error.strerror or error}", file) from None
    except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        raise refusal("cannot-write", f"the work stopped: {first_line(error)}", place) from None
