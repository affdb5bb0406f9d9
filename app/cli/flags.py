"""The arguments and flags that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])

run_folder = click.argument("folder", metavar="RUN")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
as_csv = click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
memory = click.option("--memory", metavar="4GB", help="DuckDB's memory limit; beyond it, work spills to disk.")
lookup = click.option("--lookup", multiple=True, metavar="NAME=FILE", help="A table for maps and --sql. Repeatable.")
out_folder = click.option("--out", default="frtb-out", metavar="DIR", show_default=True, help="The run folder.")


def top(default: int) -> Callable[[_Command], _Command]:
    kind = click.IntRange(1, 10**5)
    return click.option("--top", type=kind, default=default, metavar="N", show_default=True, help="Items a list shows.")


def spelling(command: _Command) -> _Command:
    for option in (
        click.option("--encoding", metavar="NAME", help="Of text files that are neither Unicode nor Windows-1252."),
        click.option("--dates", type=click.Choice(["day-first", "month-first"]), help="Settles 01/02/2027."),
        click.option("--decimal", type=click.Choice(["point", "comma"]), help="Settles 1,234."),
    ):
        command = option(command)
    return command


def _with(command: _Command, *options: Callable[[_Command], _Command]) -> _Command:
    for option in reversed(options):
        command = option(command)
    return command


def making(command: _Command) -> _Command:
    """Those of run and rerun."""
    return _with(
        command,
        click.option(
            "--set", multiple=True, metavar="KEY=VALUE", callback=settings, help="Change a setting of the rules."
        ),
        click.option(
            "--by",
            multiple=True,
            metavar="COLUMN",
            help="Add each value's standalone capital. Repeat it for a hierarchy.",
        ),
        click.option(
            "--separate",
            multiple=True,
            metavar="COLUMN",
            help="Its values may not net; capital is their sum. Repeatable.",
        ),
        as_json,
        click.option("--no-report", is_flag=True, help="Leave out report.xlsx and report.html."),
        click.option("--workbooks", is_flag=True, help="Also write each charge's workbook to charges/."),
        click.option(
            "--sql", multiple=True, metavar="FILE_OR_FOLDER", help="Your own views, checks and sheets. Repeatable."
        ),
        click.option("--strict", is_flag=True, help="Refuse a run that has warnings."),
        click.option(
            "--adjustments", metavar="FILE", help="Corrections: a factor, a reason, and columns that select rows."
        ),
        click.option("--limits", metavar="FILE", help="Limits on standalone capital. A breach gives exit status 3."),
        click.option("--restate", metavar="REASON", help="Replace the folder's run, and keep it under versions/."),
        memory,
        click.option("--threads", type=int, metavar="N", help="One for each core, unless given."),
    )


def reference(command: _Command) -> _Command:
    return _with(
        command,
        click.option("--fx", metavar="FILE", help="Rates for amount_currency: by currency, by pair, or a column each."),
        click.option("--fx-per", metavar="CODE", help="The rates are units of each currency for one of this."),
        click.option(
            "--unit",
            multiple=True,
            metavar="CLASS/MEASURE=UNIT",
            callback=settings,
            help="Such as GIRR/delta=per_bp. Repeatable.",
        ),
        click.option("--issuers", metavar="FILE", help="Each issuer's ids, sector, ratings, country and size."),
        click.option(
            "--constituents", multiple=True, metavar="[NAME=]FILE", help="An index's names and weights. Repeatable."
        ),
        click.option(
            "--accept", multiple=True, metavar="CODE", help="Findings of this code have been seen. Repeatable."
        ),
        click.option(
            "--label",
            multiple=True,
            metavar="COLUMN",
            help="Plays no part. Any other such column is refused. Repeatable.",
        ),
        spelling,
    )


def reading(command: _Command) -> _Command:
    recast = "A select over `source` that yields risk-table columns, for all files or those that match. Repeatable."
    return _with(
        command,
        click.option("--map", multiple=True, metavar="[PATTERN=]FILE.sql", help=recast),
        lookup,
        click.option("--all-dates", is_flag=True, help="Count every row, whatever its snapshot date."),
        reference,
    )


def settings(_context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    given: dict[str, str] = {}
    for key, _, value in (map(str.strip, pair.partition("=")) for pair in pairs):
        if given.setdefault(key, value) != value:
            raise click.BadParameter(f"{key!r} is given two values")
    return given
