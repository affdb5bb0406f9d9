"""A finished run, in memory or in its folder, and what can be asked of it."""

from .frames import Run, history, open_run

__all__ = ["Run", "history", "open_run"]
