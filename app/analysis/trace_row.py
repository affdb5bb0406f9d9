"""`frtb trace --row`: find one row of an input file, and follow it up to the capital."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from frtb.base.database import has_rows, one_row, records
from frtb.base.findings import Finding, one_of, quoted, wrong_usage
from frtb.base.spelling import spelling
from frtb.loaders.schema import RECORDS, ROW_TABLES, placed_rows
from frtb.reports.nodes import Node
from frtb.reports.upwards import Upwards, upwards

from .trace import add_feed_cells

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_Source = dict[str, Any]
"""A row of input_source."""
_AS_WRITTEN = {"bucket": "given_bucket", "rating": "given_rating", "curve": "location", "maturity": "years_left"}
"""For some columns, another that has the cell's value where it is filled."""
_OF_LEFT_OUT_ROWS = ["total-row", "subtotal-row", "header-row", "footer-row", "above-header", "left-out-by-map"]


@dataclass
class RowNode(Node):
    contribution: float = 0
    cells: dict[str, object] = field(default_factory=dict)
    """The row's cells by their headings, as the run stored them."""
    left_out: str | None = None


def trace_row(db: DuckDBPyConnection, place: str, scenario: str | None) -> RowNode:
    name, _, number = place.rpartition(":")
    if not name or not number.strip().isdecimal():
        raise wrong_usage("bad-option", f"--row cannot be {quoted(place)}; write FILE:ROW or FILE::SHEET:ROW")
    source, row = _source(db, name), int(number)
    rows = placed_rows(source["input_table"])
    if source["input_table"] == RECORDS:
        rows = f"{rows} as r inner join input_key as k using (key_id)"
    stored = records(
        db, f"from {rows} where source_id = ? and source_row = ? order by row_id", [source["source_id"], row]
    )
    found = (
        upwards(db, [each["row_id"] for each in stored], scenario)
        if stored
        else Upwards([], 0.0, _why_absent(db, source, row))
    )
    cells = _cells(db, source, stored)
    root = RowNode(
        kind="input row",
        title=f"{Finding('', '', '', source['file'], source['sheet'], row).place} contributes",
        value=found.contribution,
        paragraph="Euler's theorem on MAR20.4",
        view="capital_row",
        notes=[f"{heading} = {value}" for heading, value in cells.items()],
        children=found.amounts,
        contribution=found.contribution,
        cells=cells,
        left_out=found.left_out,
    )
    add_feed_cells(db, [(root, source["source_id"], row)])
    if found.left_out:
        root.notes.append(f"It was left out: {found.left_out}")
    return root


def _source(db: DuckDBPyConnection, name: str) -> _Source:
    """The one table of positions that FILE or FILE::SHEET names. A file may go with or without its folders."""
    sources = records(db, "from input_source where input_table in ? order by source_id", [list(ROW_TABLES)])
    file, _, sheet = name.replace("\\", "/").partition("::")
    named = [each for each in sources if spelling(each["file"]) == spelling(file)]
    named = named or [each for each in sources if _ends_alike(spelling(each["file"]), spelling(file))]
    found = [each for each in named if not sheet or spelling(each["sheet"] or "") == spelling(sheet)]
    if len(found) == 1:
        return found[0]
    choices = [
        f"{each['file']}::{each['sheet']}" if each["sheet"] else each["file"] for each in found or named or sources
    ]
    problem = "could be several tables" if found else "is no table of positions in this run"
    more = f", or {len(choices) - 40:,} more in input_source" if len(choices) > 40 else ""
    raise wrong_usage("unknown-path", f"{quoted(name)} {problem}; use {one_of(choices[:40])}{more}")


def _ends_alike(one: str, other: str) -> bool:
    return one.endswith(f"/{other}") or other.endswith(f"/{one}")


def _cells(db: DuckDBPyConnection, source: _Source, stored: list[dict[str, Any]]) -> dict[str, object]:
    """Read the row's stored cells. Where a column is stored both typed and as a label, the label is shown."""
    order = "order by length(letter), letter, is_label"
    cells = {}
    for column in records(db, f"from input_column where source_id = ? {order}", [source["source_id"]]):
        for row in stored:
            if (value := _value(row, column["column_name"])) not in (None, ""):
                cells[column["header"]] = value
    return cells


def _value(row: dict[str, Any], column: str) -> object:
    """What a stored row has of one input column. A ladder's row has one amount, and the tenor of its heading."""
    origin = row.get("source_column")
    if origin and column in (origin, "amount", "tenor", "underlying_tenor", "source_column"):
        return row["amount"] if column == origin else None
    return row.get(_AS_WRITTEN.get(column, "")) or row.get(column)


def _why_absent(db: DuckDBPyConnection, source: _Source, row: int) -> str:
    findings = records(
        db, "from input_finding where file = ? and sheet is not distinct from ?", [source["file"], source["sheet"]]
    )
    for finding in findings:
        if finding["row"] == row and finding["code"] in _OF_LEFT_OUT_ROWS:
            return str(finding["message"])
    rows = placed_rows(source["input_table"])
    first, last = one_row(
        db, f"select min(source_row), max(source_row) from {rows} where source_id = ?", [source["source_id"]]
    )
    other_days = [each for each in findings if each["code"] == "several-dates" and "left out" in each["message"]]
    is_filtered = has_rows(db, "input_finding where code = 'rows-not-kept'")
    could_be_left_out = row <= (last or 1) + source["rows_left_out"]
    if could_be_left_out and any(each["row"] <= row for each in other_days):
        return "it is of another date than the run, or else blank"
    if could_be_left_out and is_filtered and row > 1:
        return "the --where of this rerun did not keep it, or else it is blank"
    if first is not None and first < row < last:
        return "it is blank, or has no amount"
    span = "it has none" if first is None else f"those are in the rows {first:,} to {last:,}"
    raise wrong_usage("unknown-path", f"row {row:,} of {source['file']} is no position; {span}")
