"""The commands that make a run or a rulebook. Each imports what it needs itself, so that --help waits for nothing."""

from __future__ import annotations

import os
import sys
from dataclasses import astuple
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from frtb.base.findings import list_findings
from frtb.reports import terminal
from frtb.reports.progress import terminal_progress
from frtb.reports.summary import LISTED, counted, to_json
from frtb.reports.text import plain

from . import flags
from .group import BREACHED, frtb
from .printing import note_grain, say, warn

if TYPE_CHECKING:
    from frtb.result import Run

_MOST_FOLDED = 5000
"""How many findings of a kind are looked through for equal messages."""


@frtb.command()
@click.argument("inputs", nargs=-1, metavar="FILE_OR_FOLDER...")
@click.option("--job", metavar="FILE.toml", help="The run's arguments, under their Python names. Flags win over it.")
@flags.out_folder
@click.option("--as-of", metavar="YYYY-MM-DD", help="Today, unless given.")
@click.option(
    "--rules",
    metavar="NAME|FOLDER",
    help="basel, ch, eu, jp, sg, uk, workbook or your own. Unless given: workbook for workbook layouts, else basel.",
)
@click.option("--currency", default="USD", show_default=True, metavar="CODE", help="The reporting currency.")
@flags.making
@click.option(
    "--previous", metavar="RUN_OR_FOLDER", help="Compare with this run, or the latest earlier one in a folder."
)
@click.option(
    "--jump-ratio", type=float, default=3, show_default=True, help="A charge jumps if it moves by this factor,"
)
@click.option(
    "--jump-share", type=float, default=0.01, show_default=True, help="and by this share of the previous total."
)
@flags.reading
@click.option("--engine", type=click.Choice(["duckdb", "spark"]), default="duckdb", help="What nets the rows.")
def run(**given: Any) -> None:
    """Calculate capital from workbooks and risk tables. FILE::SHEET takes one sheet of a workbook."""
    given = _stated(given)
    if "inputs" not in given and "job" not in given:
        raise click.UsageError("give a file or a folder, or --job")
    _run(**given)


@frtb.command()
@flags.run_folder
@click.option("--out", required=True, metavar="DIR", help="The new run's folder.")
@click.option("--where", metavar="CONDITION", help="Keep the rows that meet this SQL condition on capital_row.")
@click.option("--downgrade", type=click.IntRange(0), metavar="N", help="Move every rating down N notches.")
@click.option("--as-of", metavar="YYYY-MM-DD", help="Maturities and adjustments follow the new date.")
@click.option("--rules", metavar="NAME|FOLDER", help="Another rulebook, with its own settings.")
@click.option("--map", multiple=True, metavar="[PATTERN=]FILE.sql", help="For a new table, before the run's own maps.")
@flags.lookup
@flags.making
@flags.reference
def rerun(folder: str, as_json: bool, no_report: bool, **given: Any) -> None:
    """Calculate a run's stored rows again. Whatever is not given is the run's own."""
    from frtb.result import open_run

    with terminal_progress() as progress:
        result = open_run(folder).rerun(report=not no_report, progress=progress, **_stated(given))
    _show(result, given["out"], as_json, no_report)


def _stated(given: dict[str, Any]) -> dict[str, Any]:
    source = click.get_current_context().get_parameter_source
    return {name: value for name, value in given.items() if source(name) != ParameterSource.DEFAULT and value != ()}


def _run(as_json: bool = False, no_report: bool = False, **given: Any) -> None:
    from frtb import calculation

    given = {"out": "frtb-out"} | calculation.with_job(given | ({"report": False} if no_report else {}))
    out, no_report = given["out"], not given.get("report", True)
    with terminal_progress() as progress:
        result = calculation.run(progress=progress, **given)
    _show(result, os.path.normpath(out) if given.get("job") else out, as_json, no_report)


def _show(result: Run, shown: str, as_json: bool, no_report: bool) -> None:
    from frtb.store.run_ids import CHARGES, OUTPUTS, run_id_of

    if any(limit["breached"] for limit in result.summary["limits"]):
        click.get_current_context().obj = BREACHED
    figures, findings = result.summary, result.summary["findings"]
    if any(finding["count"] > LISTED for finding in findings):
        findings = counted(*result.ask(list_findings, "audit_finding", _MOST_FOLDED))
    warn(terminal.finding_lines(findings, "audit_finding has all", figures["accepted"]))
    note_grain(figures)
    files = list(OUTPUTS[:2] if no_report else OUTPUTS)
    if result.folder and any(map(run_id_of, (result.folder / CHARGES).glob("*.xlsx"))):
        files.append(f"{CHARGES}/")
    written = plain(f"Written to {shown}: {', '.join(files)}")
    say([to_json(figures)] if as_json else [*terminal.summary_lines(figures), written])


@frtb.command()
@click.argument("which", type=click.Choice(["workbooks", "bank", "close"]), default="workbooks", metavar="[bank|close]")
@flags.out_folder
@click.option("--rules", metavar="NAME|FOLDER", help="As for run.")
def demo(which: str, out: str, rules: str | None) -> None:
    """Write example inputs to DIR/inputs, and run them."""
    from frtb.examples import CLOSE_DAYS, write_examples

    folder = Path(out, "inputs")
    inputs, kept = write_examples(which, folder, date.today())
    warn(plain(f"note: {path} was already there and is used as it is; delete it for a fresh one") for path in kept)
    if which == "close":
        for day in CLOSE_DAYS:
            say([plain(f"frtb run --job {folder / 'close.toml'} --as-of {day}"), ""])
            _run(job=folder / "close.toml", as_of=day, rules=rules)
            say([""])
        # The breach is part of the example, and no failure of the demo.
        click.get_current_context().obj = None
    else:
        _run(inputs=inputs, out=out, rules=rules, by="desk" if which == "bank" else None)
    say([plain(f"The inputs are in {folder}; use them as templates.")])
    last = Path(out, "runs", str(CLOSE_DAYS[-1])) if which == "close" else Path(out)
    say([plain(f"For each charge in Excel, step by step: frtb workbook {last} --out {Path(out, 'charges')}")])


@frtb.command("map")
@click.argument("file")
@click.option(
    "--for",
    "purpose",
    type=click.Choice(["inputs", "fx", "issuers", "constituents"]),
    default="inputs",
    help="What the file is.",
)
@click.option("--encoding", metavar="NAME", help="Of a text file that is neither Unicode nor Windows-1252.")
def draft(file: str, purpose: str, encoding: str | None) -> None:
    """Print a first map for a file in a layout of your own."""
    from frtb.calculation import draft_map

    say(draft_map(file, purpose, encoding=encoding).splitlines())


@frtb.command()
@click.argument("name")
@click.option("--out", metavar="FOLDER", help="Copy the rulebook here, to edit it.")
@click.option("--against", metavar="NAME|FOLDER", help="List only what differs from this rulebook.")
@flags.as_csv
@flags.as_json
def rules(name: str, out: str | None, against: str | None, as_csv: bool, as_json: bool) -> None:
    """Show, compare or copy a rulebook: basel, ch, eu, jp, sg, uk, workbook or a folder."""
    from frtb.loaders.rules.differences import differences
    from frtb.loaders.rules.folder import copy_rulebook, read_rulebook, rule_text, rules_sha256, used_columns
    from frtb.loaders.rules.rule_files import FILES, MARKS

    if (as_csv or as_json) and against is None:
        raise click.UsageError("--csv and --json go with --against; --out writes a rulebook as CSV files")
    if out is not None and against is not None:
        raise click.UsageError("give --out or --against, not both")
    rulebook = read_rulebook(name)
    if out is not None:
        copy_rulebook(rulebook, Path(out))
        say([plain(f"The {rulebook.name} rules are in {out}. Edit them, then run with --rules {out}")])
        return
    if against is not None:
        other = read_rulebook(against)
        found = [astuple(each) for each in differences(other, rulebook, with_numbers=True)]
        if as_csv or as_json:
            (terminal.write_csv if as_csv else terminal.write_json)(
                sys.stdout, ["what", "old", "new", "paragraph", "mark"], found
            )
            return
        rows = [[what.removeprefix("the ").removeprefix("rule "), *rest] for what, *rest in found]
        say(
            [
                "Buckets go by Basel's numbers.",
                "",
                *terminal.table(["", other.name, rulebook.name, "paragraph", "mark"], rows, texts=5),
            ]
        )
    else:
        say([plain(f"The {rulebook.name} rules, SHA-256 {rules_sha256(rulebook)}")])
        for table, spec in FILES.items():
            columns = used_columns(spec, rulebook[table])
            rows = [[rule_text(row[column]) for column in columns] for row in rulebook[table]]
            say(["", f"{table}.csv: {spec.meaning}", *terminal.table(columns, rows, texts=None)] if rows else [])
    if any(row["mark"] for rows in rulebook.tables.values() for row in rows):
        say(["", "How a row is known:", *(f"  {mark}: {meaning}" for mark, meaning in MARKS.items())])
        say(["  no mark: Basel's figure, taken over without a check against the national text"])
