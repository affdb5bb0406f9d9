"""Open the run that a command asks its question of."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from frtb.reports.progress import terminal_progress

from .printing import note_grain, say_standing

if TYPE_CHECKING:
    from frtb.result.questions import Answers


@contextmanager
def opened(folder: str, memory: str | None, whose: str = "") -> Iterator[Answers]:
    """On a terminal, a progress bar is shown until the block ends. Then one line says if the run is no plain one."""
    # Imported here, so that --help does not wait for DuckDB.
    from frtb.result.questions import Answers

    with terminal_progress() as progress:
        saved = Answers.open(folder, memory, progress)
        note_grain(saved.summary)
        yield saved
    flags = click.get_current_context().params
    say_standing(saved.standing, flags.get("as_json") or flags.get("as_csv", False), whose)
