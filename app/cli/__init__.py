"""The command line: flags in, text out."""

from .main import frtb, main

__all__ = ["frtb", "main"]
