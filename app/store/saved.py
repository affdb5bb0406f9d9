"""Open the database of a saved run."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from frtb.base.connection import attach, connect
from frtb.base.database import STORED, first_line
from frtb.base.findings import refusal
from frtb.version import RUN_FORMAT

from .older import release_of, show_as_today
from .run_folder import mend
from .run_ids import DATABASE, OUTPUTS, run_id_of


@contextmanager
def saved_database(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    with connect() as db:
        attach_run(db, path)
        yield db


def attach_as_today(db: duckdb.DuckDBPyConnection, path: Path, name: str = "run") -> str:
    """As attach_run, but a run of an older format is shown with today's steps."""
    run_id = attach_run(db, path, name)
    if not release_of(db).is_current:
        db.execute(f"use memory; detach {name}")
        run_id = attach_run(db, path, STORED)
        show_as_today(db, name)
    return run_id


def attach_run(db: duckdb.DuckDBPyConnection, path: Path, name: str = "run") -> str:
    """Attach a run read-only and return its id, once it is certain that this is one whole run of a known format."""
    mend(path.parent if path.name == DATABASE else path)
    database = path if path.is_file() else path / DATABASE
    if not database.is_file():
        raise refusal("not-a-run", f"there is no {DATABASE} here; give a folder that `frtb run` wrote", str(path))
    try:
        attach(db, database, read_only=True, name=name)
        ((version, run_id),) = db.execute("select format_version, run_id from audit_run").fetchall()
    except (duckdb.Error, ValueError) as error:
        if "lock" in str(error).lower().split() or "already attached" in str(error):
            message = "the database is open for writing in another client; close it, or open it read-only there"
            raise refusal("file-in-use", message, str(database)) from None
        raise refusal("not-a-run", f"this is no run, or it is damaged ({first_line(error)})", str(database)) from None
    if version not in range(1, RUN_FORMAT + 1):
        message = f"the run has format version {version}, newer than the {RUN_FORMAT} of this release; upgrade frtb-sql"
        raise refusal("newer-format", message, str(database))
    for output in OUTPUTS[1:] if database.name == DATABASE else ():
        if run_id_of(database.with_name(output)) not in (None, run_id):
            message = f"this file is of another run than the {DATABASE} beside it; remove it, or run again"
            raise refusal("mixed-runs", message, str(database.with_name(output)))
    return str(run_id)
