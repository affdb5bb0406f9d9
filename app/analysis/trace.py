"""`frtb trace`: the reports' tree, with the feed's own cells under each row that a map made."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb.base.database import records
from frtb.base.findings import InputError
from frtb.loaders.formats.files import Opener
from frtb.loaders.formats.tables import cell_text
from frtb.loaders.layouts.headers import header_score
from frtb.reports import trace as tracing
from frtb.reports.nodes import Node

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def trace(db: DuckDBPyConnection, top: int, path: str, portfolio: str, scenario: str | None, group: str | None) -> Node:
    root = tracing.trace(db, tracing.Breadth(top, top, top), path, portfolio, scenario, group)
    add_feed_cells(db, [(node, *node.source) for node in tracing.walk(root) if node.source])
    return root


def add_feed_cells(db: DuckDBPyConnection, rows: Sequence[tuple[Node, int, int]]) -> None:
    """Add a note to each of these nodes whose row a map made. Each comes with its source_id and its row's number."""
    # Without source_row, a mapped row's number is not one of the feed's.
    unnumbered = "select file from input_finding where code = 'map-without-source-row'"
    for feed in records(
        db, f"from input_feed inner join input_source using (source_id) where file not in ({unnumbered})"
    ):
        wanted = [(node, number) for node, source_id, number in rows if source_id == feed["source_id"]]
        cells = _cells(db, feed, {number for _, number in wanted}) if wanted else {}
        for node, number in wanted:
            node.notes.append(cells.get(number, "the feed has moved or changed, so its cells cannot be shown"))


def _cells(db: DuckDBPyConnection, feed: dict[str, Any], numbers: set[int]) -> dict[int, str]:
    """Read cells from the input file again, if it is still there and has the hash that the run recorded."""
    path, last = Path(feed["path"]), max(numbers)
    with suppress(InputError), tempfile.TemporaryDirectory(prefix="frtb-") as folder, ExitStack() as files:
        opener = Opener(db, files, Path(folder), feed["encoding"], header_score)
        for table in opener.open_file(path, feed["file"]) if path.is_file() else ():
            if table.sheet == feed["sheet"] and table.parts[0].sha256() == feed["sha256"]:
                read = takewhile(lambda row: row[0] <= last, table.rows())
                rows = {
                    at: list(map(cell_text, cells)) for at, cells in read if at in numbers or at == feed["header_row"]
                }
                titles = rows.pop(feed["header_row"], [])
                return {
                    at: "in the feed: "
                    + "; ".join(f"{title} = {text}" for title, text in zip(titles, texts, strict=False) if text)
                    for at, texts in rows.items()
                }
    return {}
