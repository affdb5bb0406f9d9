"""Put tables through the stages, as far as the rows that are to be typed."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from frtb import sql
from frtb.base.database import records
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.columns import UNKNOWN
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.maps import Feed

from .cells import read_cells
from .ladders import unpivot
from .mapping import apply_map
from .typed import place_columns, read_typed
from .verdicts import judge_rows


def data_rows(load: Load, tables: Sequence[Table], header: Header, feed: Feed | None = None) -> Rows:
    return through_stages(load, load.add_sources(tables, header, feed), feed)


def through_stages(load: Load, rows: Rows, feed: Feed | None) -> Rows:
    """Read, judge, map and unpivot the rows. If there is a map, `rows` has the header of its result."""
    rows = read_cells(load, replace(rows, header=Header(UNKNOWN, feed.row, {})) if feed else rows)
    judge_rows(load, rows)
    if feed:
        rows = apply_map(load, rows, feed)
        judge_rows(load, rows)
    rows = unpivot(load, rows)
    load.db.execute(sql.query("queries/load/read_counts", view=rows.view))
    return place_columns(load, rows)


def typed_records(
    load: Load, table: Table, header: Header, feed: Feed | None = None, is_lenient: Collection[str] = ()
) -> tuple[Rows, list[dict[str, Any]]]:
    """A small table's rows in Python, each with its typed columns and its cells as c0, c1 and so on."""
    rows = data_rows(load, [table], header, feed)
    read_typed(load, rows, is_lenient)
    return rows, records(load.db, "from typed order by place")
