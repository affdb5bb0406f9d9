"""How files are to be read, where they do not settle it themselves."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Reading:
    """The flags that say how to read."""

    maps: tuple[tuple[str, Path], ...] = ()
    """Each with the pattern of the files that it is for."""
    fx_per: str | None = None
    """The currency for one unit of which the rates are given."""
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    engine: str = "duckdb"
    all_dates: bool = False
    static_data: Mapping[str, Any] = field(default_factory=dict)
    """The rates, issuers, adjustments and limits that were given, each a path or a table in memory. The constituents
    are a list of those, each after the name of its index."""
    units: tuple[tuple[str, str], ...] = ()
    """Each CLASS/MEASURE with its unit, as given."""
    lookups: tuple[tuple[str, str], ...] = ()
    """Each table that maps may read: its name and its file."""
