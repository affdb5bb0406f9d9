"""Calculate steps that do not read each other side by side.

DuckDB plans a query on one core, and for a small book planning is most of the work."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from graphlib import TopologicalSorter
from operator import methodcaller
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import has_rows, identifier, one_row

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_MOST_WORKERS = 3
Start = Callable[[Callable[["DuckDBPyConnection"], Any]], Future[Any]]
"""A function that starts a piece of work on another connection."""


@contextmanager
def _workers(db: DuckDBPyConnection) -> Iterator[Start]:
    """Yield a function that starts a piece of work. Whatever is still running when the block ends is interrupted."""
    database, threads = one_row(db, "select current_database(), current_setting('threads')")
    started: list[tuple[DuckDBPyConnection, Future[Any]]] = []
    with ThreadPoolExecutor(min(threads, _MOST_WORKERS)) as pool:

        def start(work: Callable[[DuckDBPyConnection], Any]) -> Future[Any]:
            cursor = db.cursor()
            future = pool.submit(
                lambda: work(cursor.execute(f"set enable_progress_bar = false; use {identifier(database)}"))
            )
            started.append((cursor, future))
            return future

        try:
            yield start
        finally:
            for _, future in started:
                future.cancel()
            for cursor, future in started:
                while not future.done():
                    cursor.interrupt()
                    wait([future], timeout=0.05)
                cursor.close()


def fill_steps(
    db: DuckDBPyConnection,
    steps: Sequence[sql.Step],
    announce: Callable[[str, float], None],
    after: Callable[[str], None] = lambda _: None,
) -> None:
    """Calculate those of these steps that are stored, in a skeleton whose input_ tables have been loaded."""
    needed = {table for step in steps for table in step.only_with}
    filled = {table for table in needed if has_rows(db, table)}
    wanted = (step for step in steps if step.waits_for_rows and (not step.only_with or step.only_with & filled))
    fillings = {step.name: step.filling for step in wanted}
    for_each_step(db, steps, fillings, announce, after)


def for_each_step(
    db: DuckDBPyConnection,
    steps: Sequence[sql.Step],
    statements: Mapping[str, str],
    announce: Callable[[str, float], None] = lambda *_: None,
    after: Callable[[str], None] = lambda _: None,
) -> None:
    """Run each step's statement, if it has one, as soon as those of the steps that it reads are done.

    `after` is called with each before any other reads it.
    """
    named = {step.name: step for step in steps}
    order = TopologicalSorter({step.name: named.keys() & step.reads for step in steps})
    order.prepare()
    running: dict[Future[object], str] = {}
    ready: set[str] = set()
    done = 0
    with _workers(db) as start:
        while order.is_active():
            ready.update(order.get_ready())
            if passed := ready - statements.keys():
                order.done(*passed)
                ready -= passed
                continue
            # The sbm_ steps go first, since theirs is the longest chain.
            for name in sorted(ready, reverse=True):
                running[start(methodcaller("execute", statements[name]))] = name
            ready.clear()
            announce(f"Calculating {next(iter(running.values()))}", done / len(statements))
            # With no time limit, Windows would not let Ctrl-C through.
            for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                future.result()
                after(running[future])
                order.done(running.pop(future))
                done += 1
