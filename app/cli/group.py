"""The group of commands, and the exit status that each ends with."""

from __future__ import annotations

import os
import sys
from contextlib import redirect_stdout, suppress
from typing import TextIO, cast

import click

from frtb.base.findings import InputError, UsageError
from frtb.version import VERSION

from .console import Command, Pipe
from .interruption import interruptible
from .printing import refuse

_REFUSED, _WRONG_USAGE, BREACHED, _INTERRUPTED = 1, 2, 3, 130
_CHECKS = ("verify", "reconcile")


class _Statuses(Command):
    """A command's function returns False if a check failed, and sets the context's `obj` if a limit is breached."""

    def invoke(self, ctx: click.Context) -> None:
        with interruptible() as received, redirect_stdout(cast(TextIO, Pipe(sys.stdout))):
            try:
                status = self._status(ctx, received)
            except BrokenPipeError:
                # The reader, such as `head`, has gone. Only a check that never gave its verdict has failed.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                status = _REFUSED if self.name in _CHECKS else ctx.obj or 0
            except BaseException:
                if not received:
                    raise
                click.echo("Interrupted.", err=True)
                status = _INTERRUPTED
        sys.exit(status)

    def _status(self, ctx: click.Context, received: list[int]) -> int:
        from frtb.base.connection import explained_failures

        if ctx.params.get("as_csv") and ctx.params.get("as_json"):
            raise click.UsageError("give --csv or --json, not both")
        try:
            with explained_failures():
                is_sound = super().invoke(ctx)
                sys.stdout.flush()
        except InputError as error:
            if received:
                raise
            with suppress(BrokenPipeError):
                refuse(error, ctx.params.get("as_json", False))
            return _WRONG_USAGE if isinstance(error, UsageError) else _REFUSED
        return _REFUSED if is_sound is False else int(ctx.obj or 0)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(VERSION, prog_name="frtb-sql")
def frtb() -> None:
    """Market-risk capital under the FRTB standardised approach. Start with `frtb demo`.

    Exit status: 0 done, 1 input refused or check failed, 2 wrong usage, 3 limit breached, 130 interrupted.
    """


frtb.command_class = _Statuses
