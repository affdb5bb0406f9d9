"""The command that runs a select on a run."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import islice
from typing import Any

import click

from frtb.reports import terminal
from frtb.reports.text import plain

from . import flags
from .group import frtb
from .printing import note_grain, say

_MOST_TABLE_ROWS = 1000


@frtb.command()
@flags.run_folder
@click.argument("query", required=False)
@click.option("--all", "lists_all", is_flag=True, help="With no query, list every table and view.")
@click.option("--out", metavar="FILE", help="Write the rows to an .xlsx, .parquet or .csv file.")
@click.option("--replace", is_flag=True, help="Let --out replace a CSV file.")
@flags.as_csv
@flags.as_json
@flags.memory
def sql(
    folder: str,
    query: str | None,
    lists_all: bool,
    out: str | None,
    replace: bool,
    as_csv: bool,
    as_json: bool,
    memory: str | None,
) -> None:
    """Query a run, read-only. QUERY may be a .sql file. With no query, list the main views."""
    from frtb.base.database import streamed_rows
    from frtb.options import query_text
    from frtb.result.questions import Answers
    from frtb.sql import query as template

    if out is not None and (query is None or as_csv or as_json):
        raise click.UsageError("--out needs a query, and goes with neither --csv nor --json")
    if replace and out is None:
        raise click.UsageError("--replace goes with --out")
    text = template("queries/steps") if query is None else query_text(query)
    saved = Answers.open(folder, memory)
    note_grain(saved.summary)
    if out is not None:
        with saved.exporting(text, (), out, replace):
            pass
        say([plain(f"Written to {out}")])
        return
    with saved.query(text) as cursor:
        header = [column[0] for column in cursor.description]
        rows = streamed_rows(cursor)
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
