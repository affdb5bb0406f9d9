"""The command `frtb`: its arguments and exit statuses. frtb.commands does the work, and is imported only to do it."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from typing import Any, TextIO, TypeVar, cast

import click

from frtb.version import VERSION

from .console import Command, Pipe, arguments, prepare_console
from .interruption import interruptible

_Command = TypeVar("_Command", bound=Callable[..., Any])
_REFUSED, _WRONG_USAGE, _INTERRUPTED = 1, 2, 130

_run_folder = click.argument("folder", metavar="RUN")
_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
_out = click.option("--out", default="frtb-out", metavar="DIR", show_default=True, help="The run folder.")


def _top(default: int) -> Callable[[_Command], _Command]:
    return click.option(
        "--top",
        type=click.IntRange(1, 10**5),
        default=default,
        metavar="N",
        show_default=True,
        help="Items a list shows.",
    )


def _reading(command: _Command) -> _Command:
    for option in (
        click.option("--encoding", metavar="NAME", help="Of text files that are neither Unicode nor Windows-1252."),
        click.option("--dates", type=click.Choice(["day-first", "month-first"]), help="Settles 01/02/2027."),
        click.option("--decimal", type=click.Choice(["point", "comma"]), help="Settles 1,234."),
        click.option("--fx", metavar="FILE", help="Rates for amount_currency: columns currency and rate."),
        click.option(
            "--map",
            multiple=True,
            metavar="FILE.sql",
            help="A select over `source` that yields risk-table columns. Repeat it for several feeds.",
        ),
    ):
        command = option(command)
    return command


def _settings(_context: click.Context, _option: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    settings: dict[str, str] = {}
    for key, _, value in (map(str.strip, pair.partition("=")) for pair in pairs):
        if settings.setdefault(key, value) != value:
            raise click.BadParameter(f"{key!r} is given two values")
    return settings


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION, prog_name="frtb-sql")
def frtb() -> None:
    """Market-risk capital under the FRTB standardised approach. Start with `frtb demo`.

    Exit status: 0 done, 1 input refused or check failed, 2 wrong usage, 130 interrupted.
    """


frtb.command_class = Command


@frtb.command()
@click.argument("inputs", nargs=-1, required=True, metavar="FILE_OR_FOLDER...")
@_out
@click.option("--as-of", metavar="YYYY-MM-DD", help="Today, unless given.")
@click.option("--rules", metavar="basel|workbook|FOLDER", help="workbook for workbook layouts, else basel.")
@click.option("--set", multiple=True, metavar="KEY=VALUE", callback=_settings, help="Change a setting of the rules.")
@click.option("--currency", default="USD", show_default=True, metavar="CODE", help="The reporting currency.")
@click.option("--by", metavar="COLUMN", help="Add the standalone capital of each value of this column.")
@_json
@click.option("--no-report", is_flag=True, help="Leave out report.xlsx and report.html.")
@click.option("--strict", is_flag=True, help="Refuse a run that has warnings.")
@click.option("--accept", multiple=True, metavar="CODE", help="Findings of this code have been seen. Repeatable.")
@_reading
@click.option("--engine", type=click.Choice(["duckdb", "spark"]), default="duckdb", help="What nets the rows.")
@click.option("--memory", metavar="4GB", help="DuckDB's memory limit; beyond it, work spills to disk.")
@click.option("--threads", type=int, metavar="N", help="One for each core, unless given.")
def run(**given: Any) -> None:
    """Calculate capital from workbooks and risk tables. FILE::SHEET takes one sheet of a workbook."""
    _do("run", given)


@frtb.command()
@click.argument("which", type=click.Choice(["workbooks", "bank"]), default="workbooks", metavar="[bank]")
@_out
def demo(**given: Any) -> None:
    """Write example inputs to DIR/inputs, and run them."""
    _do("demo", given)


@frtb.command()
@_run_folder
@click.argument("query", required=False)
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@_json
def sql(**given: Any) -> None:
    """Query a run, read-only. With no query, list its steps."""
    if given["as_csv"] and given["as_json"]:
        raise click.UsageError("give --csv or --json, not both")
    _do("sql", given)


@frtb.command()
@_run_folder
@click.argument("path", default="")
@click.option("--portfolio", default="(all)", help="A desk of the run's --by column.")
@click.option("--scenario", type=click.Choice(["low", "medium", "high"]), help="The binding one, unless given.")
@_top(5)
@_json
def trace(**given: Any) -> None:
    """Follow a figure, such as CSR_NS/delta/4, to its cells."""
    _do("trace", given)


@frtb.command()
@_run_folder
@_json
def verify(**given: Any) -> None:
    """Recompute a run independently; exit 1 on a difference."""
    _do("verify", given)


@frtb.command()
@_run_folder
@click.option("--by", metavar="COLUMN", help="The run's --by column or else risk_class, unless given.")
@_top(30)
@_json
def explain(**given: Any) -> None:
    """Show contributions that add up to the capital."""
    _do("explain", given)


@frtb.command("what-if")
@_run_folder
@click.argument("inputs", nargs=-1, required=True, metavar="FILE...")
@_json
@_reading
def what_if(**given: Any) -> None:
    """Show the capital with these rows added. RUN stays as it is."""
    _do("what_if", given)


@frtb.command()
@click.argument("old")
@click.argument("new")
@_top(10)
@_json
def diff(**given: Any) -> None:
    """Show what moved between two runs, and why."""
    _do("diff", given)


@frtb.command()
@click.argument("name")
@click.option("--out", metavar="FOLDER", help="Copy the rulebook here, to edit it.")
def rules(**given: Any) -> None:
    """Show a rulebook (basel, workbook or a folder), or copy it."""
    _do("rules", given)


def _do(name: str, given: dict[str, Any]) -> None:
    with interruptible() as received:
        try:
            status = _status_of(name, given, received)
        except BrokenPipeError:
            # The reader, such as `head`, has gone. Only a check that never gave its verdict has failed.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            status = _REFUSED if name == "verify" else 0
        except BaseException:
            if not received:
                raise
            click.echo("Interrupted.", err=True)
            status = _INTERRUPTED
    sys.exit(status)


def _status_of(name: str, given: dict[str, Any], received: list[int]) -> int:
    from frtb.base.connection import explained_failures
    from frtb.base.findings import InputError, UsageError

    from . import commands

    try:
        with explained_failures(), redirect_stdout(cast(TextIO, Pipe(sys.stdout))):
            is_sound = getattr(commands, name)(**given)
            sys.stdout.flush()
    except InputError as error:
        if received:
            raise
        with suppress(BrokenPipeError), redirect_stdout(cast(TextIO, Pipe(sys.stdout))):
            commands.refuse(error, given.get("as_json", False))
        return _WRONG_USAGE if isinstance(error, UsageError) else _REFUSED
    return _REFUSED if is_sound is False else 0


def main() -> None:
    # Reading and writing workbooks makes millions of objects and next to no cycles.
    gc.set_threshold(200_000)
    prepare_console()
    try:
        frtb(arguments(), prog_name="frtb", windows_expand_args=False)
    finally:
        # Spares the interpreter a last search for cycles on its way out.
        gc.freeze()
