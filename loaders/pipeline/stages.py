"""Put tables through the stages, as far as the rows that are to be typed."""

from __future__ import annotations

from collections.abc import Sequence

from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header

from .cells import read_cells
from .typed import count_rows, place_columns
from .verdicts import judge_rows


def data_rows(load: Load, tables: Sequence[Table], header: Header) -> Rows:
    rows = read_cells(load, load.add_sources(tables, header))
    judge_rows(load, rows)
    count_rows(load, rows)
    return place_columns(load, rows)
