"""Market-risk capital under the FRTB standardised approach, in SQL that a person can read."""

from importlib import import_module
from typing import TYPE_CHECKING

from .version import VERSION as __version__

if TYPE_CHECKING:
    from frtb.base.findings import InputError, UsageError

    from .calculation import draft_map, run
    from .result import Run, history
    from .result import open_run as open

__all__ = ["InputError", "Run", "UsageError", "__version__", "draft_map", "history", "open", "run"]

# Imported on first use, so that `frtb --help` does not wait for DuckDB.
_HOMES = {
    "run": ("frtb.calculation", "run"),
    "draft_map": ("frtb.calculation", "draft_map"),
    "open": ("frtb.result", "open_run"),
    "history": ("frtb.result", "history"),
    "Run": ("frtb.result", "Run"),
    "InputError": ("frtb.base.findings", "InputError"),
    "UsageError": ("frtb.base.findings", "UsageError"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'frtb' has no attribute {name!r}")
        module, attribute = _HOMES[name]
        return getattr(import_module(module), attribute)

    def __dir__() -> list[str]:
        return __all__
