"""The commands for an auditor: trace, verify and workbook."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict
from typing import Any

import click

from frtb.reports import terminal
from frtb.reports.summary import counted, to_json
from frtb.reports.text import plain

from . import flags
from .group import frtb
from .opening import opened
from .printing import say, warn


@frtb.command()
@flags.run_folder
@click.argument("path", default="")
@click.option("--portfolio", default="(all)", help="A desk of the run's --by column.")
@click.option("--scenario", type=click.Choice(["low", "medium", "high"]), help="The binding one, unless given.")
@click.option("--group", help="One group of the run's --separate column.")
@click.option("--row", metavar="FILE[::SHEET]:ROW", help="Go the other way, from one input row up to its charges.")
@flags.top(5)
@flags.as_json
@flags.memory
def trace(folder: str, as_json: bool, memory: str | None, **given: Any) -> None:
    """Follow a figure, such as CSR_NS/delta/4, to its cells."""
    from frtb.reports.trace import walk

    with opened(folder, memory) as saved:
        root = saved.tree(**given)
    if as_json:
        say([to_json(asdict(root))])
        return
    say(terminal.tree_lines(root))
    closed = [node for node in walk(root) if node.path and not node.children]
    if closed and given["row"] is None:
        say(["", plain(f"To open another branch, give its path, such as {closed[0].path}")])


@frtb.command()
@flags.run_folder
@click.option("--inputs", metavar="FOLDER", help="Also find each input file below this folder, and check its hash.")
@flags.as_json
@flags.memory
def verify(folder: str, inputs: str | None, as_json: bool, memory: str | None) -> bool:
    """Recompute a run independently; exit 1 on a difference."""
    with opened(folder, memory) as saved:
        result = saved.verification(inputs)
    said = [*result.faults, *result.notes]
    findings = counted(said, Counter((each.level, each.code) for each in said))
    warn(terminal.finding_lines(findings, "--json lists them"))
    if as_json:
        answer = {"verified": not result.faults, "reconciliation": result.steps, "findings": findings}
        say([to_json(answer | {"not_checked": ["reports"] if inputs else ["inputs", "reports"]})])
    elif result.faults:
        say(["The run is NOT verified."])
    else:
        say([*terminal.reconciliation_lines(result.steps), "", *(f"ok: {line}" for line in result.passed)])
        unchecked = "The reports were" if inputs else "The input files (see --inputs) and the reports were"
        say([f"The run is verified. {unchecked} not checked."])
    return not result.faults


@frtb.command()
@flags.run_folder
@click.argument("path", default="")
@click.option("--out", required=True, metavar="FILE.xlsx|FOLDER", help="With no PATH, a folder for every charge.")
@click.option("--portfolio", default="(all)", help="A desk of the run's --by column, standing alone.")
@flags.memory
def workbook(folder: str, path: str, out: str, portfolio: str, memory: str | None) -> None:
    """Write a charge or a bucket, such as CSR_NS/delta/4, to Excel with all its steps."""
    with opened(folder, memory) as saved:
        written = saved.workbook(path, out=out, portfolio=portfolio)
    say(plain(f"Written to {file}") for file in written)
