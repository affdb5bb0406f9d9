"""Make the arguments and the standard streams behave alike on every system."""

from __future__ import annotations

import codecs
import errno
import io
import os
import sys
from collections.abc import Callable
from functools import partial
from typing import Any, TextIO

import click

_IN_ASCII = dict(
    zip(
        "│├└─√Σργψ×−²…·",
        ("|", "+", "`", "-", "sqrt ", "sum", "rho", "gamma", "psi", "x", "-", "^2", "...", "."),
        strict=True,
    )
)


class Command(click.Command):
    """Says so when a flag that takes one value is given two, since only the last holds."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        single = {
            each.name: each
            for each in self.params
            if isinstance(each, click.Option) and not (each.multiple or each.is_flag)
        }
        twins = [
            click.Option([*each.opts, str(each.name)], multiple=True) if each.name in single else each
            for each in self.params
        ]
        given, _, _ = click.Command(self.name, params=twins).make_parser(ctx).parse_args(list(args))
        for name, option in single.items():
            if len(set(values := given.get(str(name), ()))) > 1:
                click.echo(
                    f"note: {option.opts[0]} is given {len(values)} times; the last holds, {values[-1]!r}", err=True
                )
        return super().parse_args(ctx, args)


class Pipe:
    """A stream whose reader may go away. Windows then says EINVAL, where others say EPIPE."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        return partial(self._guarded, found) if name in ("write", "writelines", "flush") else found

    @staticmethod
    def _guarded(method: Callable[..., Any], *arguments: object) -> Any:
        try:
            return method(*arguments)
        except OSError as error:
            if error.errno == errno.EINVAL:
                raise BrokenPipeError(errno.EPIPE, error.strerror) from None
            raise


def arguments() -> list[str]:
    """With ~ and %NAME% filled in where no shell has done so. Patterns are left to the loaders, which look first."""
    if os.name != "nt":
        return sys.argv[1:]
    return [text if os.path.lexists(text) else os.path.expandvars(os.path.expanduser(text)) for text in sys.argv[1:]]


def prepare_console() -> None:
    if sys.getfilesystemencoding() == "ascii" and not all(map(str.isascii, sys.argv)):
        # Under the C locale Python cannot decode such arguments, and DuckDB takes only UTF-8.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    codecs.register_error("frtb", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="frtb")


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    """What a console shows for a character that it lacks."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_IN_ASCII.get(each) or ascii(each)[1:-1] for each in lacking), error.end
