"""The command `frtb`, with every command registered."""

from __future__ import annotations

import gc

from . import auditing, comparing, explaining, filing, making, querying
from .console import arguments, prepare_console
from .group import frtb

__all__ = ["auditing", "comparing", "explaining", "filing", "frtb", "main", "making", "querying"]


def main() -> None:
    # Reading and writing workbooks makes millions of objects and next to no cycles.
    gc.set_threshold(200_000)
    prepare_console()
    try:
        frtb(arguments(), prog_name="frtb", windows_expand_args=False)
    finally:
        # Spares the interpreter a last search for cycles on its way out.
        gc.freeze()
