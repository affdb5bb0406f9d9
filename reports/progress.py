"""What long work says as it goes."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Lock, Thread
from typing import TYPE_CHECKING

from .text import plain

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_PATIENCE = 0.7
"""Seconds before a bar appears."""


class Progress:
    """Says nothing."""

    def announce(self, stage: str, share_done: float | None = None) -> None:
        """Say what is being done. With no share given, that of the query in hand is shown."""

    @contextmanager
    def following(self, db: DuckDBPyConnection) -> Iterator[None]:
        yield


class ProgressBar(Progress):
    def __init__(self) -> None:
        self._stage: tuple[str, float | None] = ("Opening the inputs", None)
        self._db: DuckDBPyConnection | None = None
        self._asking = Lock()

    def announce(self, stage: str, share_done: float | None = None) -> None:
        self._stage = (stage, share_done)

    @contextmanager
    def following(self, db: DuckDBPyConnection) -> Iterator[None]:
        db.execute("set enable_progress_bar = true; set enable_progress_bar_print = false; set progress_bar_time = 0")
        self._db = db
        try:
            yield
        finally:
            with self._asking:
                self._db = None

    def show(self, until: Event) -> None:
        if until.wait(_PATIENCE):
            return
        import duckdb
        from rich import progress
        from rich.console import Console

        columns = progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn()
        words = progress.TextColumn("{task.description}", markup=False)
        with progress.Progress(
            *columns, words, console=Console(stderr=True), transient=True, auto_refresh=False
        ) as bar:
            task = bar.add_task("", total=1.001)
            while not until.is_set():
                stage, share = self._stage
                with self._asking, suppress(duckdb.Error):
                    if share is None and self._db is not None:
                        share = self._db.query_progress() / 100
                bar.update(task, description=plain(stage), completed=max(share or 0, 0), refresh=True)
                until.wait(0.1)


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """A bar on a terminal, and nothing in a pipe."""
    if not sys.stderr.isatty():
        yield Progress()
        return
    bar, done = ProgressBar(), Event()
    thread = Thread(target=bar.show, args=(done,), daemon=True)
    thread.start()
    try:
        yield bar
    finally:
        done.set()
        thread.join()
