"""The commands that compare a run with another engine or with other days."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from frtb.reports import terminal
from frtb.reports.page.history import history_lines
from frtb.reports.progress import terminal_progress
from frtb.reports.reconciliation import compared_rows, reconciled_lines
from frtb.reports.summary import to_json
from frtb.reports.text import plain

from . import flags
from .group import frtb
from .opening import opened
from .printing import say, say_csv, warn

_COMPARED = ["portfolio", "risk_class", "measure", "bucket", "scenario", "ours", "theirs", "difference", "verdict"]


@frtb.command()
@flags.run_folder
@click.argument("theirs")
@click.option("--tolerance", type=float, default=0.01, show_default=True, help="The largest difference that agrees.")
@click.option("--out", metavar="FILE.xlsx", help="Write both sides, the differences and the explanations.")
@flags.as_csv
@flags.as_json
@flags.spelling
@flags.memory
def reconcile(folder: str, as_csv: bool, as_json: bool, memory: str | None, **given: Any) -> bool:
    """Say why another engine's results differ; exit 1 on a break."""
    with opened(folder, memory) as saved:
        answer = saved.reconcile(**given)
    warn(terminal.finding_lines(answer["findings"], "--json lists them"))
    if as_csv:
        say_csv(compared_rows(answer), _COMPARED)
    elif as_json:
        say([to_json(answer)])
    else:
        say(reconciled_lines(answer))
        if given["out"]:
            say([plain(f"Written to {given['out']}")])
    return not answer["breaks"]


@frtb.command()
@click.argument("folders", nargs=-1, required=True, metavar="RUN_OR_FOLDER...")
@click.option("--out", metavar="DIR", help="Write history.duckdb, history.xlsx and history.html here.")
@click.option("--from", "start", metavar="YYYY-MM-DD", help="The first date to show.")
@click.option("--to", "end", metavar="YYYY-MM-DD", help="The last date to show.")
@click.option("--parquet", is_flag=True, help="With --out, also write each table as Parquet.")
@flags.as_csv
@flags.as_json
@flags.memory
def history(
    folders: Sequence[str],
    out: str | None,
    start: str | None,
    end: str | None,
    parquet: bool,
    as_csv: bool,
    as_json: bool,
    memory: str | None,
) -> None:
    """Show many runs together, by date."""
    from frtb import options
    from frtb.analysis.history import COLUMNS, history
    from frtb.store.run_folder import HISTORY_FILES, HISTORY_PARQUET

    with terminal_progress() as progress:
        answer = history(folders, out, progress, options.resources(memory, None), options.period(start, end), parquet)
    warn(terminal.finding_lines(answer["findings"], "--json lists them"))
    if as_csv:
        lines = (
            run | {"folder": plain(run["folder"]), "marks": plain("; ".join(run["marks"]))} for run in answer["runs"]
        )
        say_csv(lines, [*COLUMNS, "marks"])
    else:
        files = HISTORY_FILES + HISTORY_PARQUET if parquet else HISTORY_FILES
        written = [plain(f"Written to {out}: {', '.join(files)}")] if out else []
        say([to_json(answer)] if as_json else [*history_lines(answer), *written])
