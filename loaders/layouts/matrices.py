"""Find a correlation matrix in a sheet: labels across the top, and the same labels down one side."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from frtb.base.findings import CellError
from frtb.base.spelling import tidy
from frtb.loaders.formats.tables import Cell, Row, cell_text
from frtb.loaders.values.numbers import POINT, parse_number, parse_tenor
from frtb.loaders.values.words import fold

from .columns import Layout
from .workbooks import CSR_SECTORS, GIRR_CORRELATIONS


@dataclass(frozen=True)
class Matrix:
    layout: Layout
    header: Row
    label_column: int


def find_matrix(head: list[Row]) -> Matrix | None:
    for index, row in enumerate(head[:10]):
        labels = {at: label for at, cell in enumerate(row[1]) if (label := _label(cell)) is not None}
        if len(labels) < 2 or len(set(labels.values())) < len(labels) - 1:
            continue
        for column in range(max(labels) + 2):
            down = {_label(cells[column]) for _, cells in head[index + 1 :] if column < len(cells)}
            is_first = not any(cell_text(cell).strip() for at, cell in enumerate(row[1][: min(labels)]) if at != column)
            if is_first and column not in labels and len(down & set(labels.values())) > len(labels) / 2:
                corner = fold(cell_text(row[1][column])) if column < len(row[1]) else ""
                return Matrix(_layout(corner, list(labels.values())), row, column)
    return None


def is_grid_of_amounts(head: list[Row]) -> bool:
    """Whether what has a matrix's labels cannot hold correlations, even in percent: its diagonal is not all ones."""
    matrix = find_matrix(head)
    if matrix is None:
        return False
    across = {at: _label(cell) for at, cell in enumerate(matrix.header[1]) if at != matrix.label_column}
    diagonal, largest = [], 0.0
    for number, cells in head:
        if number > matrix.header[0] and matrix.label_column < len(cells):
            for at in across.keys() & range(len(cells)):
                with suppress(CellError):
                    value = abs(float(parse_number(tidy(cell_text(cells[at], is_number=True)), POINT)[0]))
                    largest = max(largest, value)
                    if across[at] == _label(cells[matrix.label_column]):
                        diagonal.append(value)
    return 2 * sum(value not in (1, 100) for value in diagonal) > len(diagonal) or (not diagonal and largest > 100)


def _label(cell: Cell) -> float | str | None:
    return _label_of(cell_text(cell))


@lru_cache(4096)
def _label_of(written: str) -> float | str | None:
    text = tidy(written)
    if re.fullmatch(r"[0-9]+( ?/ ?[0-9]+)+", text):
        return text.replace(" ", "")
    try:
        return parse_tenor(text)
    except CellError:
        return None


def _layout(corner: str, labels: list[float | str]) -> Layout:
    """Buckets are labels such as 2/10, or whole numbers that run on past 1, 2, 3 as tenors do not."""
    is_buckets = "bucket" in corner or "sector" in corner or any(isinstance(label, str) for label in labels)
    return CSR_SECTORS if is_buckets or (not corner and labels[:4] == [1, 2, 3, 4]) else GIRR_CORRELATIONS
