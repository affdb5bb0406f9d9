"""How files are to be read, where they do not settle it themselves."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class EarlierMap:
    """A map that a run stored."""

    file: str
    text: str
    patterns: Sequence[str]
    flags: Sequence[str]
    """The flags whose tables it read, such as fx."""


@dataclass(frozen=True)
class Earlier:
    """How a stored run read its files. It holds for new rates, issuers and so on, unless a flag says otherwise."""

    fx_per: str | None
    decimal: str | None
    dates: str | None
    encoding: str | None
    maps: Sequence[EarlierMap]
    lookups: Mapping[str, str]
    """For each lookup's name, a select of its stored rows."""
    replaced: Collection[str]
    """The flags whose new table takes the place of the run's, and is so taken to be in the same form."""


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
    labels: tuple[str, ...] = ()
    """The columns that are declared to play no part. If there are any, no other such column may be there."""
    earlier: Earlier | None = None
    """In a question to a stored run, how that run read its own files."""

    @property
    def of_static_data(self) -> Reading:
        """How the tables beside the positions are read. An empty --fx-per turns the run's off."""
        if self.earlier is None:
            return self
        return replace(
            self,
            fx_per=self.earlier.fx_per if self.fx_per is None else self.fx_per,
            decimal=self.decimal or self.earlier.decimal,
            dates=self.dates or self.earlier.dates,
            encoding=self.encoding or self.earlier.encoding,
        )
