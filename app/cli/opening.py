"""Open the run that a command asks its question of."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from frtb.reports.progress import terminal_progress

from .printing import note_grain

if TYPE_CHECKING:
    from frtb.result.questions import Answers


@contextmanager
def opened(folder: str, memory: str | None) -> Iterator[Answers]:
    """On a terminal, a progress bar is shown until the block ends."""
    # Imported here, so that --help does not wait for DuckDB.
    from frtb.result.questions import Answers

    with terminal_progress() as progress:
        saved = Answers.open(folder, memory, progress)
        note_grain(saved.summary)
        yield saved
