"""The commands that put a question to a finished run. Each imports its answer itself, so that --help is quick."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from frtb.reports import changes, terminal
from frtb.reports.page.history import history_lines
from frtb.reports.progress import terminal_progress
from frtb.reports.reconciliation import compared_rows, reconciled_lines
from frtb.reports.summary import SCENARIOS, counted, signed_sentence, to_json
from frtb.reports.templates import template_lines
from frtb.reports.text import plain

from . import flags
from .group import frtb
from .printing import note_grain, say, say_csv, warn

if TYPE_CHECKING:
    from frtb.result import Run

_MOST_TABLE_ROWS = 1000


def _open(folder: str, memory: str | None) -> Run:
    from frtb.result import open_run

    saved = open_run(folder, memory=memory)
    note_grain(saved.summary)
    return saved


@frtb.command()
@flags.run_folder
@click.argument("query", required=False)
@click.option("--all", "lists_all", is_flag=True, help="With no query, list every table and view.")
@flags.as_csv
@flags.as_json
@flags.memory
def sql(folder: str, query: str | None, lists_all: bool, as_csv: bool, as_json: bool, memory: str | None) -> None:
    """Query a run, read-only. With no query, list its six main views."""
    from frtb.sql import query as template

    with _open(folder, memory).query(template("queries/steps") if query is None else query) as cursor:
        header = [column[0] for column in cursor.description]
        rows = chain.from_iterable(iter(lambda: cursor.fetchmany(10_000), []))
        if as_csv or as_json:
            (terminal.write_csv if as_csv else terminal.write_json)(sys.stdout, header, rows)
            return
        if query is None:
            say(terminal.view_lines([(name, meaning) for name, _, meaning in rows], lists_all))
            return
        shown = [[terminal.shown_value(value) for value in row] for row in islice(rows, _MOST_TABLE_ROWS)]
        say(terminal.table(header, shown, texts=None))
        if next(rows, None):
            say([f"... only the first {_MOST_TABLE_ROWS:,} rows are shown; --csv and --json give all"])


@frtb.command()
@flags.run_folder
@click.argument("path", default="")
@click.option("--portfolio", default="(all)", help="A desk of the run's --by column.")
@click.option("--scenario", type=click.Choice(["low", "medium", "high"]), help="The binding one, unless given.")
@click.option("--group", help="One group of the run's --separate column.")
@flags.top(5)
@flags.as_json
@flags.memory
def trace(
    folder: str,
    path: str,
    portfolio: str,
    scenario: str | None,
    group: str | None,
    top: int,
    as_json: bool,
    memory: str | None,
) -> None:
    """Follow a figure, such as CSR_NS/delta/4, to its cells."""
    from frtb.analysis.trace import trace
    from frtb.reports.trace import walk

    with terminal_progress() as progress, _open(folder, memory).connection() as db, progress.following(db):
        progress.announce("Tracing")
        root = trace(db, top, path, portfolio, scenario, group)
    closed = [node for node in walk(root) if node.path and not node.children]
    hint = ["", plain(f"To open another branch, give its path, such as {closed[0].path}")] if closed else []
    say([to_json(asdict(root))] if as_json else [*terminal.tree_lines(root), *hint])


@frtb.command()
@flags.run_folder
@flags.as_json
@flags.memory
def verify(folder: str, as_json: bool, memory: str | None) -> bool:
    """Recompute a run independently; exit 1 on a difference."""
    from frtb.analysis.verify import verify

    saved = _open(folder, memory)
    with terminal_progress() as progress:
        result = saved.ask(verify, saved.folder, progress)
    findings = counted(result.faults, Counter((fault.level, fault.code) for fault in result.faults))
    warn(terminal.finding_lines(findings, "--json lists them"))
    if as_json:
        say([to_json({"verified": not findings, "reconciliation": result.steps, "findings": findings})])
    elif findings:
        say(["The run is NOT verified."])
    else:
        say([*terminal.reconciliation_lines(result.steps), "", *(f"ok: {line}" for line in result.passed)])
        say(["The run is verified."])
    return not findings


@frtb.command()
@flags.run_folder
@click.option("--by", metavar="COLUMN", help="The run's --by column or else risk_class, unless given.")
@click.option("--portfolio", default="(all)", help="Split this desk's standalone capital.")
@click.option("--across", metavar="COLUMN", help="A second column, for a two-way table.")
@flags.top(30)
@flags.as_csv
@flags.as_json
@flags.memory
def explain(
    folder: str,
    by: str | None,
    portfolio: str,
    across: str | None,
    top: int,
    as_csv: bool,
    as_json: bool,
    memory: str | None,
) -> None:
    """Show contributions that add up to the capital."""
    from frtb.analysis.explain import contributions

    saved = _open(folder, memory)
    with terminal_progress() as progress, saved.connection() as db, progress.following(db):
        progress.announce("Working out contributions")
        answer = contributions(db, by, portfolio, across=across)
    if as_csv:
        say_csv(answer["contributions"], ["key", *["across"] * (across is not None), "contribution"])
    elif as_json:
        say([to_json({"grain": saved.summary["grain"]} | answer)])
    elif across is not None:
        say(terminal.across_lines(answer, top))
    else:
        listed = [([row["key"]], row["contribution"]) for row in answer["contributions"]]
        say(terminal.largest_lines([answer["by"], "contribution"], listed, top, answer["total"]))


@frtb.command()
@flags.run_folder
@click.argument("path", default="")
@click.option("--out", required=True, metavar="FILE.xlsx|FOLDER", help="With no PATH, a folder for every charge.")
@click.option("--portfolio", default="(all)", help="A desk of the run's --by column, standing alone.")
@flags.memory
def workbook(folder: str, path: str, out: str, portfolio: str, memory: str | None) -> None:
    """Write a charge or a bucket, such as CSR_NS/delta/4, to Excel with all its steps."""
    from frtb.analysis.workbooks import workbooks

    saved = _open(folder, memory)
    with terminal_progress() as progress:
        written = saved.ask(workbooks, path, Path(out), portfolio, saved.folder, progress)
    say(plain(f"Written to {file}") for file in written)


@frtb.command("what-if")
@flags.run_folder
@click.argument("inputs", nargs=-1, metavar="[FILE]...")
@click.option("--each", metavar="COLUMN", help="Add each value's rows alone, and list them, cheapest first.")
@click.option(
    "--without", multiple=True, metavar="COLUMN=VALUE", help="Take the run's rows that match out first. Repeatable."
)
@click.option("--without-each", metavar="COLUMN", help="Take out each value alone, and list the greatest saving first.")
@click.option("--portfolio", default="(all)", help="Ask it of this desk standing alone. Added rows join it.")
@flags.top(50)
@flags.as_csv
@flags.as_json
@flags.reading
@flags.memory
def what_if(
    folder: str,
    inputs: Sequence[str],
    each: str | None,
    without: Sequence[str],
    without_each: str | None,
    portfolio: str,
    accept: tuple[str, ...],
    top: int,
    as_csv: bool,
    as_json: bool,
    memory: str | None,
    **given: Any,
) -> None:
    """Show the capital with rows added or taken out. RUN stays as it is."""
    from frtb import options
    from frtb.analysis.what_if import Question, what_if

    reading, saved = options.reading(**given, engine="duckdb"), _open(folder, memory)
    with terminal_progress() as progress:
        asked = Question(inputs, reading, each, options.removals(without), accept, portfolio, without_each)
        answer = saved.ask(what_if, asked, progress)
    warn(terminal.finding_lines(answer["findings"], "--json lists more"))
    if "candidates" in answer and as_csv:
        say_csv(answer["candidates"], ["key", "after", "change"])
    elif "candidates" in answer:
        say([to_json(answer)] if as_json else changes.candidate_lines(answer, top))
    elif as_csv:
        say_csv(answer["charges"], ["risk_class", "measure", "before", "after", "change", *SCENARIOS])
    else:
        say([to_json(answer)] if as_json else changes.what_if_lines(answer))


@frtb.command()
@click.argument("old")
@click.argument("new")
@click.option("--causes", is_flag=True, help="Split the change into closed trades, time, FX, rules, changed and new.")
@click.option("--key", metavar="COLUMN", help="What tells one trade from another, for --causes.  [default: trade]")
@click.option("--by", metavar="COLUMN", help="Show each value's part in the change, and in each cause.")
@click.option("--out", metavar="FILE.html", help="Write the causes as a waterfall chart.")
@flags.top(10)
@flags.as_csv
@flags.as_json
@flags.memory
def diff(
    old: str,
    new: str,
    causes: bool,
    key: str | None,
    by: str | None,
    out: str | None,
    top: int,
    as_csv: bool,
    as_json: bool,
    memory: str | None,
) -> None:
    """Show what moved between two runs, and why. --csv gives the table of names, or of causes."""
    from frtb.analysis.diff import MOVE_COLUMNS, diff
    from frtb.result import open_run

    before, after = open_run(old, memory=memory), open_run(new, memory=memory)
    note_grain(before.summary, after.summary)
    key = key or ("trade" if causes or out else None)
    with terminal_progress() as progress, before.connection() as old_db, after.connection() as new_db:
        answer = diff(old_db, new_db, key, Path(out) if out else None, progress, by)
    warn(terminal.finding_lines(answer.get("findings", ()), "--json lists them"))
    if as_csv and by and key:
        listed = ({"cause": each["cause"], **row} for each in answer["causes"] for row in each["by"])
        say_csv(listed, ["cause", "key", "change"])
    elif as_csv and by:
        say_csv(answer["by"], ["key", "old", "new", "change"])
    elif as_csv and key:
        say_csv(answer["causes"], ["cause", "change"])
    elif as_csv:
        say_csv(answer["names"], MOVE_COLUMNS)
    else:
        say([to_json(answer)] if as_json else changes.diff_lines(answer, top))


@frtb.command()
@flags.run_folder
@click.option("--out", metavar="FILE.xlsx", help="Write the templates to this workbook.")
@click.option("--xbrl", metavar="FOLDER", help="Write the EBA's xBRL-CSV package here. It needs the next four flags.")
@click.option("--lei", metavar="LEI", help="The bank's legal entity identifier.")
@click.option("--country", metavar="CODE", help="The supervisor's country, such as FR.")
@click.option("--scope", type=click.Choice(["consolidated", "individual", "sub-consolidated"]))
@click.option("--accounting", type=click.Choice(["ifrs", "national"]))
@click.option("--c90", metavar="FILE", help="C 90.00, as a table of row, column and value.")
@flags.as_csv
@flags.as_json
@flags.spelling
@flags.memory
def returns(
    folder: str, out: str | None, as_csv: bool, as_json: bool, memory: str | None, dates: str | None, **given: Any
) -> None:
    """Fill in the regulatory templates MR1 and C 91.00, and under eu also EU MR1."""
    from frtb import options
    from frtb.analysis.returns import returns

    def show(findings: list[dict[str, Any]]) -> None:
        warn(terminal.finding_lines(findings, "--json lists more", saved.summary["accepted"]))

    filing, saved = options.filing(**given), _open(folder, memory)
    filled, answer = saved.ask(returns, out, saved.folder, filing, show)
    if as_csv:
        say_csv(answer["cells"], ["template", "row", "column", "label", "value"])
    elif as_json:
        say([to_json(answer)])
    else:
        written = [plain(f"Written to {path}") for path in (out, answer.get("xbrl")) if path]
        say([*template_lines(filled, saved.summary), plain(signed_sentence(answer["signed_by"])), *written])


@frtb.command()
@flags.run_folder
@click.argument("theirs")
@click.option("--tolerance", type=float, default=0.01, show_default=True, help="The largest difference that agrees.")
@click.option("--out", metavar="FILE.xlsx", help="Write both sides, the differences and the explanations.")
@flags.as_csv
@flags.as_json
@flags.spelling
@flags.memory
def reconcile(
    folder: str,
    theirs: str,
    tolerance: float,
    out: str | None,
    as_csv: bool,
    as_json: bool,
    memory: str | None,
    **given: Any,
) -> bool:
    """Say why another engine's results differ; exit 1 on a break."""
    from frtb import options
    from frtb.analysis.reconcile import reconcile

    reading, saved = options.reading(None, None, **given, engine="duckdb"), _open(folder, memory)
    with terminal_progress() as progress:
        answer = saved.ask(reconcile, theirs, tolerance, reading, progress, out, saved.folder)
    warn(terminal.finding_lines(answer["findings"], "--json lists them"))
    if as_csv:
        say_csv(
            compared_rows(answer),
            ["portfolio", "risk_class", "measure", "bucket", "scenario", "ours", "theirs", "difference", "verdict"],
        )
    else:
        say(
            [to_json(answer)]
            if as_json
            else [*reconciled_lines(answer), *([plain(f"Written to {out}")] if out else [])]
        )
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
    from frtb.store.run_folder import HISTORY_FILES

    with terminal_progress() as progress:
        answer = history(folders, out, progress, options.resources(memory, None), options.period(start, end), parquet)
    warn(terminal.finding_lines(answer["findings"], "--json lists them"))
    if as_csv:
        say_csv((run | {"marks": "; ".join(run["marks"])} for run in answer["runs"]), [*COLUMNS, "marks"])
    else:
        written = [plain(f"Written to {out}: {', '.join(HISTORY_FILES)}")] if out else []
        say([to_json(answer)] if as_json else [*history_lines(answer), *written])
