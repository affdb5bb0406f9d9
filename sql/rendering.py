"""Jinja, with the macros of formulas.jinja at hand."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path

import jinja2

from frtb.base import cache

from . import ids

_BREAK = "\v"
"""A line break within a macro's text, until it is known how far the calling line is indented."""


def compiled_templates() -> jinja2.BytecodeCache | None:
    """Compiling the templates anew would take a tenth of a small run."""
    folder = cache.folder()
    return jinja2.FileSystemBytecodeCache(str(folder)) if folder and os.access(folder, os.W_OK) else None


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
        bytecode_cache=compiled_templates(),
    )
    environment.globals.update({function.__name__: function for function in ids.FOR_TEMPLATES})
    formulas = environment.get_template("formulas.jinja").module
    macros = {name: macro for name, macro in vars(formulas).items() if callable(macro)}
    environment.globals.update({name: _marking_breaks(macro) for name, macro in macros.items()})
    return environment
