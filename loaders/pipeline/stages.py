"""Put tables through the stages, as far as the rows that are to be typed."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from frtb.base.database import records
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header

from .cells import read_cells
from .typed import count_rows, place_columns, read_typed
from .verdicts import judge_rows


def data_rows(load: Load, tables: Sequence[Table], header: Header) -> Rows:
    rows = read_cells(load, load.add_sources(tables, header))
    judge_rows(load, rows)
    count_rows(load, rows)
    return place_columns(load, rows)


def typed_records(
    load: Load, table: Table, header: Header, is_lenient: Collection[str] = ()
) -> tuple[Rows, list[dict[str, Any]]]:
    """A small table's rows in Python, each with its typed columns and its cells as c0, c1 and so on."""
    rows = data_rows(load, [table], header)
    read_typed(load, rows, is_lenient)
    return rows, records(load.db, "from typed order by place")
