"""Load the small tables that are read cell by cell: a workbook's parameter sheets."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

from frtb.base.database import insert_rows
from frtb.base.findings import CellError, Finding, quoted
from frtb.base.spelling import tidy
from frtb.loaders.formats.tables import Row, Table, cell_text
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.matrices import find_matrix
from frtb.loaders.layouts.workbooks import GIRR_CORRELATIONS, GIRR_WEIGHTS, MISC_WEIGHTS
from frtb.loaders.pipeline.merged_cells import filled_rows
from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import Kind, read_values
from frtb.loaders.values.words import TOTAL_LABEL, fold

from .context import Load

Key = tuple[str, float | None, float | None, str | None, str | None]
"""parameter, tenor_a, tenor_b, bucket_a and bucket_b of input_parameter."""

_GAMMA_LABELS = ("\u03b3bc", "gammabc", "gamma", "\u03b3")
_BUCKETS = Kind(
    "varchar", lambda text, c: tuple(c.vocabulary.bucket("CSR_NS", each.strip()) for each in text.split("/"))
)


@dataclass(frozen=True)
class SmallTable:
    """A table that is read cell by cell."""

    load: Load
    table: Table
    header: Header

    def _kinds(self) -> dict[int, Kind]:
        """A matrix has no columns of its own, and each of its cells is a figure that must not be repeated."""
        known = {self.header.positions.get(column.name): column.kind for column in self.header.layout.columns}
        return {at: known.get(at, kinds.AMOUNT) for at in range(len(self.header.row[1]))}

    def data_rows(self, label_at: int | None = None) -> list[Row]:
        """With `label_at`, only that column can make a Total row."""
        rows = []
        for number, cells in filled_rows(self.load, self.table, self.header.row, self._kinds()):
            if number <= self.header.row[0]:
                continue
            labels = cells if label_at is None else cells[label_at : label_at + 1]
            texts = [text for cell in labels if isinstance(cell, str) and (text := cell.strip())]
            if any(re.fullmatch(TOTAL_LABEL, text) for text in texts) and self.header.layout is not MISC_WEIGHTS:
                self.report("note", "total-row", "a Total row; it is left out", number)
            elif self.table.is_text and any(cells[len(self.header.row[1]) :]):
                self.report("error", "ragged-row", "the row has more cells than the header", number)
            else:
                rows.append((number, cells))
        return rows

    def values(self, places: Sequence[tuple[Row, int]], kind: Kind, may_be_blank: bool = False) -> list[Any]:
        """The cells' values, None where blank or at fault. Faults are reported."""
        texts = [
            cell_text(cells[at] if at < len(cells) else None, kind.is_number, kind.is_ratio)
            for (_, cells), at in places
        ]
        read = read_values(texts, kind, self.load.conventions(self.table))
        for ((number, _), at), text in zip(places, texts, strict=True):
            if isinstance(error := read[text], CellError):
                self.report("error", error.code, str(error), number, at)
            elif error is None and not may_be_blank:
                self.report("error", "missing-value", "the cell is blank; give a value", number, at)
        return [None if isinstance(read[text], CellError) else read[text] for text in texts]

    def column(self, rows: Sequence[Row], name: str) -> list[Any]:
        (column,) = (column for column in self.header.layout.columns if column.name == name)
        if name not in self.header.positions:
            return [None] * len(rows)
        return self.values([(row, self.header.positions[name]) for row in rows], column.kind, column.may_be_blank)

    def report(self, level: str, code: str, message: str, row: int | None = None, at: int | None = None) -> None:
        title = self.header.titles[at] if at is not None and at < len(self.header.titles) else None
        self.load.report(level, code, message, self.table, row, at, title or None)

    def place(self, row: int, at: int) -> str:
        letter = self.table.letter(at)
        return Finding("", "", "", self.table.file, self.table.sheet, row, None, letter and f"{letter}{row}").place

    def is_on_grid(self, tenor: float, row: int, at: int) -> bool:
        grid = [
            rule["tenor"]
            for rule in self.load.rules["tenor"]
            if (rule["risk_class"], rule["measure"]) == ("GIRR", "delta")
        ]
        if tenor not in grid:
            self.report(
                "warning", "off-grid-parameter", f"{tenor:g} years is no GIRR grid point; it is not used", row, at
            )
        return tenor in grid


def load_parameters(load: Load, table: Table, header: Header) -> None:
    sheet = SmallTable(load, table, header)
    source_id = load.add_source(table, header.layout.name, header.layout.table)
    rows = sheet.data_rows()
    reader = {GIRR_WEIGHTS.name: _weights, MISC_WEIGHTS.name: _gamma}.get(header.layout.name, _matrix)
    known = {row[:5]: (row[5], row[6], row[8]) for row in load.db.execute("from input_parameter").fetchall()}
    new, disputed = [], set()
    for key, value, number, at in reader(sheet, rows):
        if key not in known:
            known[key] = (value, source_id, sheet.place(number, at))
            new.append((*key, value, source_id, number, sheet.place(number, at)))
            continue
        other_value, other_id, other_place = known[key]
        if abs(other_value - value) > 1e-12 and (number, at) not in disputed:
            disputed.add((number, at))
            if other_id == source_id and reader is _matrix:
                code, problem = "not-symmetric", "the matrix is not symmetric"
            else:
                code, problem = "parameters-disagree", "two cells give one parameter and disagree"
            sheet.report("error", code, f"{problem}: {value:g} here, but {other_value:g} in {other_place}", number, at)
    insert_rows(load.db, "input_parameter", new)
    load.db.execute("update input_source set rows_read = ? where source_id = ?", [len(rows), source_id])


def _weights(sheet: SmallTable, rows: list[Row]) -> Iterator[tuple[Key, float, int, int]]:
    positions = sheet.header.positions
    for (number, _), tenor, weight in zip(rows, sheet.column(rows, "tenor"), sheet.column(rows, "weight"), strict=True):
        if tenor is not None and weight is not None and sheet.is_on_grid(tenor, number, positions["tenor"]):
            yield ("girr_weight", tenor, None, None, None), weight, number, positions["weight"]


def _gamma(sheet: SmallTable, rows: list[Row]) -> Iterator[tuple[Key, float, int, int]]:
    at, gamma_rows = sheet.header.positions["relation"], []
    for number, cells in rows:
        label = tidy(cell_text(cells[at] if at < len(cells) else None))
        if fold(label) in _GAMMA_LABELS:
            gamma_rows.append((number, cells))
        else:
            message = f"{quoted(label)} is not used; only the \u03b3bc row of this sheet is"
            sheet.report("note", "parameter-not-used", message, number, at)
    if not gamma_rows:
        message = (
            "no row is labelled \u03b3bc (or gamma_bc); add one with the correlation between currencies, in percent"
        )
        sheet.report("error", "missing-gamma", message, sheet.header.row[0], at)
    for (number, _), gamma in zip(gamma_rows, sheet.column(gamma_rows, "correlation"), strict=True):
        if gamma is not None:
            yield ("girr_gamma", None, None, "*", "*"), gamma, number, sheet.header.positions["correlation"]


def _matrix(sheet: SmallTable, rows: list[Row]) -> Iterator[tuple[Key, float, int, int]]:
    """Either triangle, or both if they agree. A label such as 2/10 means either bucket, and 1 between them."""
    matrix = find_matrix(sheet.table.head)
    assert matrix is not None
    top, side = sheet.header.row, matrix.label_column
    is_tenors = matrix.layout is GIRR_CORRELATIONS
    kind = kinds.TENOR if is_tenors else _BUCKETS
    columns = [at for at, title in enumerate(sheet.header.titles) if title and at != side]
    across = dict(zip(columns, sheet.values([(top, at) for at in columns], kind), strict=True))
    down = sheet.values([(row, side) for row in rows], kind)
    places = [(row, at) for row in rows for at in columns]
    values = iter(sheet.values(places, kinds.CORRELATION, may_be_blank=True))
    for at, label in across.items():
        if is_tenors and label is not None:
            sheet.is_on_grid(label, top[0], at)
        for a, b in combinations(() if is_tenors else label or (), 2):
            yield from ((("csr_ns_gamma", None, None, *pair), 1.0, top[0], at) for pair in ((a, b), (b, a)))
    for ((number, _), row_label), at in product(zip(rows, down, strict=True), columns):
        value, column_label = next(values), across[at]
        if value is None or row_label is None or column_label is None:
            continue
        if row_label == column_label:
            if value != 1:
                sheet.report("error", "bad-diagonal", f"the diagonal has {value:g}; it must be 1 or blank", number, at)
            continue
        for a, b in [(row_label, column_label)] if is_tenors else product(row_label, column_label):
            for pair in ((a, b), (b, a)):
                key: Key = ("girr_correlation", *pair, None, None) if is_tenors else ("csr_ns_gamma", None, None, *pair)
                yield key, value, number, at
