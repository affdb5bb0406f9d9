"""Jinja, with the macros of formulas.jinja at hand."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

from frtb.base import cache
from frtb.version import VERSION

_BREAK = "\v"
"""A line break within a macro's text, until it is known how far the calling line is indented."""


class CompiledTemplates(jinja2.BytecodeCache):
    """Compiling the templates would take a tenth of a small run."""

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(cache.fetch(_key(bucket)) or b"")

    def dump_bytecode(self, bucket: Bucket) -> None:
        cache.keep(_key(bucket), bucket.bytecode_to_string())


def _key(bucket: Bucket) -> str:
    return cache.key_of(VERSION, jinja2.__version__, bucket.key, bucket.checksum)


def render(file: str, context: Mapping[str, object]) -> str:
    lines = _environment().get_template(file).render(context).split("\n")
    return "\n".join(line.replace(_BREAK, "\n" + line.removesuffix(line.lstrip(" "))) for line in lines)


def _marking_breaks(macro: Callable[..., str]) -> Callable[..., str]:
    return lambda *arguments: macro(*arguments).replace("\n", _BREAK)


@lru_cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        undefined=jinja2.StrictUndefined,
        bytecode_cache=CompiledTemplates(),
    )
    formulas = environment.get_template("formulas.jinja").module
    macros = {name: macro for name, macro in vars(formulas).items() if callable(macro)}
    environment.globals.update({name: _marking_breaks(macro) for name, macro in macros.items()})
    return environment
