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


def reading(command: _Command) -> _Command:
    recast = "A select over `source` that yields risk-table columns, for all files or those that match. Repeatable."
    command = spelling(command)
    for option in (
        click.option(
            "--accept", multiple=True, metavar="CODE", help="Findings of this code have been seen. Repeatable."
        ),
        click.option(
            "--constituents", multiple=True, metavar="[NAME=]FILE", help="An index's names and weights. Repeatable."
        ),
        click.option("--issuers", metavar="FILE", help="Each issuer's ids, sector, ratings, country and size."),
        click.option("--all-dates", is_flag=True, help="Count every row, whatever its snapshot date."),
        click.option(
            "--unit",
            multiple=True,
            metavar="CLASS/MEASURE=UNIT",
            callback=settings,
            help="Such as GIRR/delta=per_bp. Repeatable.",
        ),
        click.option("--fx-per", metavar="CODE", help="The rates are units of each currency for one of this."),
        click.option("--fx", metavar="FILE", help="Rates for amount_currency: by currency, by pair, or a column each."),
        click.option("--lookup", multiple=True, metavar="NAME=FILE", help="A table that maps can read. Repeatable."),
        click.option("--map", multiple=True, metavar="[PATTERN=]FILE.sql", help=recast),
    ):
        command = option(command)
    return command


def settings(_context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    given: dict[str, str] = {}
    for key, _, value in (map(str.strip, pair.partition("=")) for pair in pairs):
        if given.setdefault(key, value) != value:
            raise click.BadParameter(f"{key!r} is given two values")
    return given
