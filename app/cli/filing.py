"""The commands that end a close: sign and returns."""

from __future__ import annotations

from typing import Any

import click

from frtb.base.remarks import adjustment_reason
from frtb.reports import terminal
from frtb.reports.summary import signed_sentence, to_json
from frtb.reports.templates import read_templates, template_lines
from frtb.reports.text import money, plain, several

from . import flags
from .group import frtb
from .opening import opened
from .printing import say, say_csv, warn


@frtb.command()
@flags.run_folder
@click.option("--by", required=True, metavar="NAME", help="Who signs.")
@click.option("--note", metavar="TEXT", help="Kept with the signature.")
@click.option("--strict", is_flag=True, help="Refuse if a warning or a breach is open.")
@click.option("--accept", multiple=True, metavar="CODE", help="A warning's code, or limit-breach. Repeatable.")
@flags.as_json
@flags.memory
def sign(folder: str, as_json: bool, memory: str | None, **given: Any) -> None:
    """Verify a run and sign it off. From then on only --restate replaces it."""
    with opened(folder, memory) as saved:
        signature = saved.sign(**given)
    if as_json:
        say([to_json(signature)])
        return
    say(terminal.finding_lines(signature["warnings"], "audit_finding has all"))
    say(terminal.limit_lines(signature["breaches"]))
    for line in signature["adjustments"]:
        say([plain(f"adjusted: {several(line['rows'], 'row')} × {line['factor']:g}, {adjustment_reason(line)}")])
    day = saved.summary["as_of"]
    say([plain(f"{signature['by']} signed the run of {day}, with capital of {money(saved.total)}")])


@frtb.command()
@flags.run_folder
@click.option("--out", metavar="FILE.xlsx", help="Write the templates to this workbook.")
@click.option("--xbrl", metavar="FOLDER", help="Write the EBA's xBRL-CSV package here. It needs the next four flags.")
@click.option("--lei", metavar="LEI", help="The bank's legal entity identifier.")
@click.option("--country", metavar="CODE", help="The supervisor's country, such as FR.")
@click.option("--scope", type=click.Choice(["consolidated", "individual", "sub-consolidated"]))
@click.option("--accounting", type=click.Choice(["ifrs", "national"]))
@click.option("--c90", metavar="FILE", help="C 90.00, as a table of row, column and value.")
@click.option("--strict", is_flag=True, help="Refuse a run that is unsigned, unsound, superseded or a stress rerun.")
@flags.as_csv
@flags.as_json
@flags.spelling
@flags.memory
def returns(folder: str, as_csv: bool, as_json: bool, memory: str | None, dates: str | None, **given: Any) -> None:
    """Fill in the regulatory templates MR1 and C 91.00, and under eu also EU MR1."""
    with opened(folder, memory) as saved:
        answer = saved.returns(**given)
    warn(terminal.finding_lines(answer["findings"], "--json lists more", saved.summary["accepted"]))
    if as_csv:
        say_csv(answer["cells"], ["template", "row", "column", "label", "value"])
    elif as_json:
        say([to_json(answer)])
    else:
        say(template_lines(saved.ask(read_templates), saved.summary))
        say([plain(signed_sentence(answer["signed_by"]))])
        say(plain(f"Written to {path}") for path in (given["out"], answer.get("xbrl")) if path)
