"""A workbook's parameter sheets: weights, gamma and the correlation matrices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import Any

from frtb.base.database import insert_rows, records
from frtb.base.findings import CellError, quoted
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.matrices import find_matrix
from frtb.loaders.layouts.workbooks import GIRR_CORRELATIONS, GIRR_WEIGHTS, MISC_WEIGHTS
from frtb.loaders.pipeline.stages import data_rows, typed_records
from frtb.loaders.pipeline.typed import conventions_of
from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import Kind, read_values
from frtb.loaders.values.words import fold

_Key = tuple[str, float | None, float | None, str | None, str | None]
"""parameter, tenor_a, tenor_b, bucket_a and bucket_b of input_parameter."""
_Found = Iterator[tuple[_Key, float, int, int]]
"""Each parameter with its value, row and position."""
_Listed = list[dict[str, Any]]

_GAMMA_LABELS = ("\u03b3bc", "gammabc", "gamma", "\u03b3")
_BUCKETS = Kind(
    "varchar", lambda text, c: tuple(c.vocabulary.bucket("CSR_NS", each.strip()) for each in text.split("/"))
)


def store_parameters(load: Load, table: Table, header: Header) -> None:
    if header.layout.columns:
        rows, listed = typed_records(load, table, header, None, ["relation", "correlation"])
    else:
        rows = data_rows(load, [table], header)
        listed = records(load.db, f"from {rows.view} order by place")
    reader = {GIRR_WEIGHTS.name: _weights, MISC_WEIGHTS.name: _gamma}.get(header.layout.name, _matrix)
    known = {row[:5]: (row[5], row[6], row[8]) for row in load.db.execute("from input_parameter").fetchall()}
    new, disputed = [], set()
    for key, value, number, at in reader(load, rows, listed):
        if key not in known:
            known[key] = (value, rows.first_id, rows.table.place(number, at))
            new.append((*key, value, rows.first_id, number, rows.table.place(number, at)))
            continue
        other_value, other_id, other_place = known[key]
        if abs(other_value - value) > 1e-12 and (number, at) not in disputed:
            disputed.add((number, at))
            if other_id == rows.first_id and reader is _matrix:
                code, problem = "not-symmetric", "the matrix is not symmetric"
            else:
                code, problem = "parameters-disagree", "two cells give one parameter and disagree"
            message = f"{problem}: {value:g} here, but {other_value:g} in {other_place}"
            load.report("error", code, message, rows, number, at)
    insert_rows(load.db, "input_parameter", new)


def _values(
    load: Load, rows: Rows, cells: Sequence[tuple[int, int, str | None]], kind: Kind, may_be_blank: bool = False
) -> list[Any]:
    """The values of cells, given by row, position and text. They are None where blank or at fault."""
    read = read_values((text or "" for _, _, text in cells), kind, conventions_of(load, rows, rows.first_id))
    for number, at, text in cells:
        if isinstance(error := read[text or ""], CellError):
            load.report("error", error.code, str(error), rows, number, at)
        elif error is None and not may_be_blank:
            load.report("error", "missing-value", "the cell is blank; give a value", rows, number, at)
    return [None if isinstance(value := read[text or ""], CellError) else value for _, _, text in cells]


def _cells(listed: _Listed, positions: Sequence[int]) -> list[tuple[int, int, str | None]]:
    return [(row["source_row"], at, row[f"c{at}"]) for row in listed for at in positions]


def _is_on_grid(load: Load, rows: Rows, tenor: float, row: int, at: int) -> bool:
    grid = [rule["tenor"] for rule in load.rules["tenor"] if (rule["risk_class"], rule["measure"]) == ("GIRR", "delta")]
    if tenor not in grid:
        message = f"{tenor:g} years is no GIRR grid point; it is not used"
        load.report("warning", "off-grid-parameter", message, rows, row, at)
    return tenor in grid


def _weights(load: Load, rows: Rows, listed: _Listed) -> _Found:
    positions = rows.header.positions
    for number, tenor, weight in ((row["source_row"], row["tenor"], row["weight"]) for row in listed):
        if tenor is not None and weight is not None and _is_on_grid(load, rows, tenor, number, positions["tenor"]):
            if weight == 0:
                message = "the weight 0 is used, though the standard has none; is a link broken?"
                load.report("warning", "weight-differs", message, rows, number, positions["weight"])
            yield ("girr_weight", tenor, None, None, None), weight, number, positions["weight"]


def _gamma(load: Load, rows: Rows, listed: _Listed) -> _Found:
    label_at, at = rows.header.positions["relation"], rows.header.positions["correlation"]
    used = [row for row in listed if fold(row["relation"] or "") in _GAMMA_LABELS]
    for row in (row for row in listed if row not in used):
        message = f"{quoted(row['relation'] or '')} is not used; only the \u03b3bc row of this sheet is"
        load.report("note", "parameter-not-used", message, rows, row["source_row"], label_at)
    if not used:
        message = (
            "no row is labelled \u03b3bc (or gamma_bc); add one with the correlation between currencies, in percent"
        )
        load.report("error", "missing-gamma", message, rows, rows.header.row[0], label_at)
    for row, gamma in zip(used, _values(load, rows, _cells(used, [at]), rows.header.columns[at].kind), strict=True):
        if gamma is not None:
            yield ("girr_gamma", None, None, "*", "*"), gamma, row["source_row"], at


def _matrix(load: Load, rows: Rows, listed: _Listed) -> _Found:
    """Either triangle, or both if they agree. A label such as 2/10 means either bucket, and 1 between them."""
    matrix = find_matrix(rows.table.head)
    assert matrix is not None
    top, side, titles = rows.header.row[0], matrix.label_column, rows.header.titles
    is_tenors = matrix.layout is GIRR_CORRELATIONS
    kind = kinds.TENOR if is_tenors else _BUCKETS
    columns = [at for at in rows.header.further if at != side]
    across = dict(zip(columns, _values(load, rows, [(top, at, titles[at]) for at in columns], kind), strict=True))
    down = _values(load, rows, _cells(listed, [side]), kind)
    values = iter(_values(load, rows, _cells(listed, columns), kinds.CORRELATION, may_be_blank=True))
    for at, label in across.items():
        if is_tenors and label is not None:
            _is_on_grid(load, rows, label, top, at)
        for a, b in combinations(() if is_tenors else label or (), 2):
            yield from ((("csr_ns_gamma", None, None, *pair), 1.0, top, at) for pair in ((a, b), (b, a)))
    for (row, row_label), at in product(zip(listed, down, strict=True), columns):
        value, column_label, number = next(values), across[at], row["source_row"]
        if value is None or row_label is None or column_label is None:
            continue
        if row_label == column_label:
            if value != 1:
                message = f"the diagonal has {value:g}; it must be 1 or blank"
                load.report("error", "bad-diagonal", message, rows, number, at)
            continue
        for a, b in [(row_label, column_label)] if is_tenors else product(row_label, column_label):
            for pair in ((a, b), (b, a)):
                key: _Key = (
                    ("girr_correlation", *pair, None, None) if is_tenors else ("csr_ns_gamma", None, None, *pair)
                )
                yield key, value, number, at
