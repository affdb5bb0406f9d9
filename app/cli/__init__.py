"""The command line: flags in, text out."""

from .entry import frtb, main

__all__ = ["frtb", "main"]
