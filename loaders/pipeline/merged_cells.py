"""A cell merged downwards holds for every row that it covers. An amount does not: it would count once for each."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from frtb.loaders.context import Load
from frtb.loaders.formats.tables import Cell, Marked, Merge, Row, Table
from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import Kind
from frtb.loaders.values.words import TOTAL_LABEL


def filled_rows(load: Load, table: Table, header: Row, column_kinds: Mapping[int, Kind]) -> Iterator[Row]:
    """The table's rows with merged cells repeated. With no kinds, as for a map, any number may be an amount."""
    waiting = sorted((merge for merge in table.merges() if merge.top > header[0]), key=lambda merge: -merge.top)
    covering: list[tuple[Merge, Cell]] = []
    for number, cells in table.rows():
        if covering:
            covering = [(merge, value) for merge, value in covering if merge.bottom >= number]
            texts = [text for cell in cells if isinstance(cell, str) and (text := cell.strip())]
            if covering and len(texts) == 1 and re.fullmatch(TOTAL_LABEL, texts[0]):
                message = "merged cells cover this Total row, and are not repeated for it; if it counts, unmerge them"
                load.report("warning", "merged-total", message, table, number)
            else:
                cells = list(cells)
                for merge, value in covering:
                    cells += [None] * (merge.position + 1 - len(cells))
                    cells[merge.position] = value
        while waiting and waiting[-1].top <= number:
            merge = waiting.pop()
            value = cells[merge.position] if merge.top == number and merge.position < len(cells) else None
            is_doubtful = type(value) in (float, Marked) and not column_kinds
            if is_doubtful:
                message = "this number is merged downwards, and a map gets it on this row alone; unmerge it"
                load.report("warning", "merged-number", message, table, number, merge.position)
            is_amount = is_doubtful or column_kinds.get(merge.position) in (kinds.AMOUNT, kinds.CORRELATION)
            covering.append((merge, None if is_amount else value))
        yield number, cells
