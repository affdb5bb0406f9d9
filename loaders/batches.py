"""Read many text files with one header in one scan. Each is still a source of its own, with its hash and its rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from frtb.base.database import file_literal
from frtb.base.findings import InputError
from frtb.loaders.formats.tables import Relation, Table
from frtb.loaders.layouts.headers import Header, tenor_columns
from frtb.loaders.layouts.maps import Feed
from frtb.loaders.layouts.risk import RISK_TABLE

from .context import Load
from .mapping import map_in_one_pass
from .plain_rows import amount_style

Usable = tuple[Table, Header, Feed | None]
FEW_FILES = 8
"""Fewer are read one by one, in the order given."""


def in_batches(load: Load, usable: Sequence[Usable]) -> list[list[Usable]]:
    batches: dict[object, list[Usable]] = {}
    for at, each in enumerate(usable):
        load.announce(f"Checking file {at + 1:,} of {len(usable):,}")
        batches.setdefault((len(usable) >= FEW_FILES and _form(load, *each)) or at, []).append(each)
    return list(batches.values())


def can_pass_at_once(table: Table, header: Header, feed: Feed | None) -> bool:
    """Whether this is a risk table whose rows DuckDB can take straight from the file."""
    return header.layout is RISK_TABLE and len(tenor_columns(header)) < 2 and (not feed or feed.is_row_for_row)


def _form(load: Load, table: Table, header: Header, feed: Feed | None) -> tuple[object, ...] | None:
    """What files must share to be read together, which includes the decimal mark that each settles for itself."""
    if not table.is_text or not can_pass_at_once(table, header, feed):
        return None
    table = map_in_one_pass(table, feed) if feed else table
    try:
        relation = table.relation(header.row)
    except InputError:
        return None
    if relation is None or relation.path is None or not relation.expected_rows:
        return None
    scan, style = relation.query.replace(file_literal(relation.path), ""), amount_style(table, header)
    data_set = table.origin and table.origin.is_partitioned and table.origin.root
    return scan, style, data_set, table.point_by_default, header.row[0], *header.row[1]


def as_one_table(batch: Sequence[Usable]) -> Table:
    tables = [map_in_one_pass(table, feed) if feed else table for table, _, feed in batch]
    if len(tables) == 1:
        return replace(tables[0], is_batch=True)
    relations: list[Relation] = list(filter(None, (table.relation(batch[0][1].row) for table in tables)))
    paths = [file_literal(each.path) for each in relations if each.path]
    parts = [replace(table.parts[0], rows=own.expected_rows or 0) for table, own in zip(tables, relations, strict=True)]
    query = relations[0].query.replace(paths[0], f"[{', '.join(paths)}]")
    relation = replace(relations[0], query=query, expected_rows=sum(part.rows for part in parts))
    return replace(tables[0], parts=tuple(parts), relation=lambda _: relation, is_batch=True)
