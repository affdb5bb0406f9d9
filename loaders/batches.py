"""Read many text files with one header in one scan. Each is still a source of its own, with its hash and its rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from frtb.base.database import file_literal
from frtb.base.findings import InputError
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.columns import OPERANDS, RISK_TABLE
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.maps import Feed

from .context import Load
from .plain_rows import plain_amount

Usable = tuple[Table, Header, Feed | None]
FEW_FILES = 8
"""Fewer are read one by one, in the order given."""


def in_batches(load: Load, usable: Sequence[Usable]) -> list[list[Usable]]:
    batches: dict[object, list[Usable]] = {}
    for at, each in enumerate(usable):
        load.announce(f"Checking file {at + 1:,} of {len(usable):,}")
        batches.setdefault((len(usable) >= FEW_FILES and _form(load, *each)) or at, []).append(each)
    return list(batches.values())


def _form(load: Load, table: Table, header: Header, feed: Feed | None) -> tuple[object, ...] | None:
    """What files must share to be read together, which includes the decimal mark that each settles for itself."""
    is_plain = table.is_text and header.row[0] == 1 and not (feed or table.trailer or table.constants)
    if not is_plain or header.layout is not RISK_TABLE or "amount" not in header.positions:
        return None
    try:
        relation = table.relation(header.row) if header.positions.keys().isdisjoint(OPERANDS) else None
    except InputError:
        return None
    if relation is None or relation.path is None or not relation.expected_rows:
        return None
    scan, amount = relation.query.replace(file_literal(relation.path), ""), plain_amount(load, table, header, relation)
    return (scan, amount, table.point_by_default, *header.row[1], *table.notes) if amount else None


def as_one_table(batch: Sequence[Usable]) -> Table:
    (first, header, _), parts, paths = batch[0], [], []
    for table, _, _ in batch:
        own = table.relation(header.row)
        assert own and own.path and own.expected_rows
        parts.append(replace(table.parts[0], rows=own.expected_rows))
        paths.append(file_literal(own.path))
    assert own
    query = own.query.replace(paths[-1], f"[{', '.join(paths)}]")
    relation = replace(own, query=query, expected_rows=sum(part.rows for part in parts))
    return replace(first, parts=tuple(parts), relation=lambda _: relation)
