"""The command that runs a select on a run."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import click

from frtb.reports import terminal

from . import flags
from .group import frtb
from .printing import note_grain, say

_MOST_TABLE_ROWS = 1000


@frtb.command()
@flags.run_folder
@click.argument("query", required=False)
@click.option("--all", "lists_all", is_flag=True, help="With no query, list every table and view.")
@flags.as_csv
@flags.as_json
@flags.memory
def sql(
    folder: str,
    query: str | None,
    lists_all: bool,
    as_csv: bool,
    as_json: bool,
    memory: str | None,
) -> None:
    """Query a run, read-only. With no query, list the main views."""
    from frtb.result.questions import Answers
    from frtb.sql import query as template

    text = template("queries/steps") if query is None else query
    saved = Answers.open(folder, memory)
    note_grain(saved.summary)
    with saved.query(text) as cursor:
        header = [column[0] for column in cursor.description]
        rows = chain.from_iterable(iter(lambda: cursor.fetchmany(10_000), []))
        if as_csv:
            terminal.write_csv(sys.stdout, header, rows)
        elif as_json:
            terminal.write_json(sys.stdout, header, rows)
        elif query is None:
            say(terminal.view_lines([(name, meaning) for name, _, meaning in rows], lists_all))
        else:
            _say_table(header, rows)


def _say_table(header: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    shown = [[terminal.shown_value(value) for value in row] for row in islice(rows, _MOST_TABLE_ROWS)]
    say(terminal.table(header, shown, texts=None))
    if next(rows, None):
        say([f"... only the first {_MOST_TABLE_ROWS:,} rows are shown; --csv and --json give all"])
