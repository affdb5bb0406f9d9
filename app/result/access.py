"""Reach the database of a finished run."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

import duckdb
from duckdb import DuckDBPyConnection

from frtb import options
from frtb.base.connection import attach, connect, explained_failures, settings_for_now
from frtb.base.database import first_line, path_text, reason_of
from frtb.base.findings import InputError, refusal
from frtb.options import PathLike
from frtb.reports.progress import Progress
from frtb.store.saved import attach_as_today, attach_run, saved_database

_Given = ParamSpec("_Given")
_Answer = TypeVar("_Answer")


class RunAccess:
    """A run's summary, and connections to its database. A saved run holds that open only during a call."""

    def __init__(
        self,
        figures: dict[str, Any],
        home: Path | DuckDBPyConnection,
        memory: str | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.summary = figures
        """The content of summary.json."""
        self._home = home
        self._settings = options.resources(memory, None)
        self._progress = progress or Progress()

    @classmethod
    def open(cls, folder: PathLike, memory: str | None = None, progress: Progress | None = None) -> Self:
        from frtb.store.record import sealed_summary

        path = Path(folder).absolute()
        options.resources(memory, None)
        with explained_failures(str(folder)), saved_database(path) as db:
            try:
                return cls(sealed_summary(db), path, memory, progress)
            except (duckdb.Error, LookupError, ValueError) as error:
                raise _altered(error, folder) from None

    def __repr__(self) -> str:
        figures = self.summary
        return f"<Run as of {figures['as_of']}, {figures['rules']} rules: {self.total:,.2f} {figures['currency']}>"

    @property
    def folder(self) -> Path | None:
        return self._home if isinstance(self._home, Path) else None

    @property
    def total(self) -> float:
        return float(self.summary["total"])

    @property
    def rwa(self) -> float:
        """Risk-weighted assets."""
        return float(self.summary["rwa"])

    @property
    def standing(self) -> str:
        """One line if the run is a rerun, a restatement or a superseded version, and else nothing."""
        from frtb.store.versions import standing

        return standing(self.summary, self.folder)

    def _within(self, memory: str | None) -> Self:
        """The same run, with this limit on the memory that a question may use."""
        return self if memory is None else type(self)(self.summary, self._home, memory, self._progress)

    def ask(
        self,
        question: Callable[Concatenate[DuckDBPyConnection, _Given], _Answer],
        *given: _Given.args,
        **named: _Given.kwargs,
    ) -> _Answer:
        """Put one of the questions of frtb.analysis to this run."""
        with self.connection() as db, self._progress.following(db):
            return question(db, *given, **named)

    @contextmanager
    def query(
        self, query: str, parameters: Sequence[object] = (), as_stored: bool = True
    ) -> Iterator[duckdb.DuckDBPyConnection]:
        """Execute a user's select, and yield its cursor."""
        with self._guarded(query, as_stored) as db:
            yield db.execute(query, parameters)

    @contextmanager
    def exporting(
        self, query: str, parameters: Sequence[object], out: PathLike, replace: bool
    ) -> Iterator[duckdb.DuckDBPyConnection]:
        """As `query`, and its rows are written to the file `out`."""
        from frtb.analysis.export import TABLE, Export, new_file, write_rows
        from frtb.store.outputs import input_hashes

        export = Export(Path(out), replace, query, self.summary, self.standing)
        with self.connection(as_stored=True) as db:
            inputs = input_hashes(db)
        with new_file(export, self.folder, inputs) as path, self._guarded(query, writable=path) as db:
            db.execute(f"create temp table {TABLE} as\n{query}", parameters)
            write_rows(db, export, path)
            yield db.execute(f"from {TABLE}")

    @contextmanager
    def _guarded(
        self, query: str, as_stored: bool = True, writable: Path | None = None
    ) -> Iterator[duckdb.DuckDBPyConnection]:
        """A connection for a user's select, which cannot change the run, nor reach other files from a saved one."""
        with self.connection(as_stored) as db:
            try:
                kinds = [statement.type.name for statement in db.extract_statements(query)]
                # MULTI is what DuckDB makes of a PIVOT.
                if kinds not in (["SELECT"], ["EXPLAIN"], ["MULTI"]):
                    raise refusal("bad-query", "a run is read-only; give one select")
                if self.folder is None:
                    db.execute("begin transaction read only")
                else:
                    db.execute("set allowed_paths = ?", [[path_text(writable)] if writable else []])
                    db.execute("set enable_external_access = false")
                yield db
            except duckdb.OutOfMemoryException:
                raise
            except duckdb.Error as error:
                raise refusal("bad-query", reason_of(error)) from None

    @contextmanager
    def connection(self, as_stored: bool = False) -> Iterator[duckdb.DuckDBPyConnection]:
        """Connect to the run.

        One of an older format is shown with today's steps, unless it is wanted as it was stored.
        """
        if not isinstance(self._home, Path):
            with self._home.cursor() as db, settings_for_now(db, self._settings), explained_failures():
                yield db.execute("use run")
            return
        attaching = attach_run if as_stored else attach_as_today
        with explained_failures(str(self._home)), connect(None, self._settings) as db:
            try:
                if attaching(db, self._home) != self.summary["run_id"]:
                    raise refusal("run-replaced", "a later run has replaced this one; open it again", str(self._home))
                yield db
            except (duckdb.CatalogException, duckdb.BinderException) as error:
                raise _altered(error, self._home) from None

    @contextmanager
    def _on_disk(self) -> Iterator[Path]:
        """The run's folder, or for a run in memory a copy of its database that lasts for the block."""
        if isinstance(self._home, Path):
            yield self._home
            return
        with tempfile.TemporaryDirectory(prefix="frtb-") as folder:
            with self.connection() as db:
                attach(db, path := Path(folder, "copy.duckdb"), name="on_disk")
                db.execute("copy from database run to on_disk; use run; detach on_disk")
            yield path


def _altered(error: Exception, folder: PathLike) -> InputError:
    return refusal("altered", f"the run is damaged or altered: {first_line(error)}", str(folder))
