"""The places where a charge jumps: those that a book is near, and those that it has crossed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import records
from frtb.base.findings import Finding

from .text import charge_name, money, plain

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

NEAR_CODE = "near-an-edge"
_NEAR, _MATERIAL = 0.1, 0.01
"""An edge gets a note if its distance is under the first, and capital would move by over the second share of itself."""
_MOST_LINES = 10
Edge = dict[str, Any]


def near_edges(db: DuckDBPyConnection) -> list[Edge]:
    """The rows of capital_edge that get a note, each with its `place` in words."""
    rows = records(db, sql.query("queries/edges/near"), {"distance": _NEAR, "share": _MATERIAL})
    return [row | {"place": place_of(row)} for row in rows]


def edge_notes(db: DuckDBPyConnection) -> Iterator[Finding]:
    (suspects,) = records(db, sql.query("queries/edges/suspects"), {"distance": _NEAR})
    if suspects["may_be_near"]:
        for edge in near_edges(db):
            what = "changes side" if edge["bucket"] else "changes its formula (the alternative S_b)"
            message = (
                f"{edge['place']} is near the point where it {what} in the {edge['scenario']} scenario; a small trade "
                f"could make capital jump from {money(edge['capital'])} to {money(edge['capital_beyond'])}"
            )
            yield Finding("note", NEAR_CODE, message)
    if suspects["may_be_floored"]:
        for bucket in records(db, sql.query("queries/edges/floored")):
            message = (
                f"K_b of {place_of(bucket)} is 0, since the sum under its root is negative in the "
                f"{bucket['scenario']} scenario (MAR21.4(4)); its positions still carry risk"
            )
            yield Finding("note", "k-b-floored", message)


def place_of(edge: Mapping[str, Any]) -> str:
    """Name an edge's place, such as `EQ curvature bucket 5 of Fund`."""
    words = [charge_name(edge["risk_class"], edge["measure"])]
    if edge["bucket"]:
        words.append(f"bucket {edge['bucket']}")
    if edge["netting_group"] != "(all)":
        words.append(f"of {edge['netting_group']}")
    return " ".join(words)


def sides_query(run: str = "") -> str:
    """A select of the sides on which the attached database `run` stands, or else the one in use."""
    return sql.query("queries/edges/sides", run=f"{run}.main." if run else "")


def crossed_edges(db: DuckDBPyConnection, earlier_sides: str, portfolio: str) -> defaultdict[str, list[Edge]]:
    """By portfolio, the edges that lie between it and where `portfolio` stands in the select `earlier_sides`."""
    crossed = defaultdict(list)
    query = sql.query("queries/edges/crossed", sides=sides_query(), earlier_sides=earlier_sides)
    for edge in records(db, query, [portfolio]):
        crossed[edge.pop("portfolio")].append(edge)
    return crossed


def crossings_between(first: Sequence[Edge], second: Sequence[Edge]) -> list[Edge]:
    """The edges between two changes to one book, given the edges that each of them crosses."""
    crossings = []
    for own, other, is_undone in ((second, first, False), (first, second, True)):
        shared = {(place_of(edge), scenario) for edge in other for scenario in edge["scenarios"]}
        for edge in own:
            scenarios = [scenario for scenario in edge["scenarios"] if (place_of(edge), scenario) not in shared]
            turned = {"side_before": edge["side_after"], "side_after": edge["side_before"]} if is_undone else {}
            if scenarios:
                crossings.append(edge | {"scenarios": scenarios} | turned)
    return crossings


def crossing_words(edge: Edge) -> str:
    if edge["bucket"]:
        what = f"changes side from {edge['side_before']} to {edge['side_after']}"
    elif edge["side_after"] == "alternative":
        what = "takes the alternative S_b"
    else:
        what = "leaves the alternative S_b"
    return f"{place_of(edge)} {what} ({', '.join(edge['scenarios'])})"


def crossing_lines(edges: Sequence[Edge]) -> list[str]:
    """The lines that say which edges are crossed. An edge has a `key` if one candidate among several crosses it."""
    if not edges:
        return []
    lines = ["", "An edge is crossed, where a charge can jump by more than any trade explains:"]
    for edge in edges[:_MOST_LINES]:
        whose = f"with {edge['key']}, " if "key" in edge else ""
        lines.append(plain(f"  {whose}{crossing_words(edge)}"))
    if len(edges) > _MOST_LINES:
        lines.append(f"  ... and {len(edges) - _MOST_LINES:,} more (--json lists all)")
    return lines
