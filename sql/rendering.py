"""Jinja, with the macros of formulas.jinja at hand and its compiled templates kept in the cache."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

from frtb.base.cache import fetch, keep, key_of

Flags = tuple[tuple[str, bool], ...]

_BREAK = "\v"
"""A line break within a macro's text, until it is known how far the calling line is indented."""
_OPTIONS = {"autoescape": False, "optimized": False}


class _Compiled(jinja2.BytecodeCache):
    def load_bytecode(self, bucket: Bucket) -> None:
        if content := fetch(self._key(bucket)):
            bucket.bytecode_from_string(content)

    def dump_bytecode(self, bucket: Bucket) -> None:
        keep(self._key(bucket), bucket.bytecode_to_string())

    def _key(self, bucket: Bucket) -> str:
        return key_of(sys.version, jinja2.__version__, _OPTIONS, bucket.key, bucket.checksum)


def render(file: str, flags: Flags, context: Mapping[str, object]) -> str:
    lines = _environment(flags).get_template(file).render(context).split("\n")
    return "\n".join(line.replace(_BREAK, "\n" + line.removesuffix(line.lstrip(" "))) for line in lines)


def _marking_breaks(macro: Callable[..., str]) -> Callable[..., str]:
    return lambda *arguments: macro(*arguments).replace("\n", _BREAK)


@cache
def _environment(flags: Flags) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        auto_reload=False,
        bytecode_cache=_Compiled(),
        undefined=jinja2.StrictUndefined,
        autoescape=_OPTIONS["autoescape"],
        optimized=_OPTIONS["optimized"],
    )
    environment.globals.update(flags)
    formulas = environment.get_template("formulas.jinja").module
    macros = {name: macro for name, macro in vars(formulas).items() if callable(macro)}
    environment.globals.update({name: _marking_breaks(macro) for name, macro in macros.items()})
    return environment
