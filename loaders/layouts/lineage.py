"""Where each heading of a feed goes in its map, by DuckDB's own parse of the select."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from frtb.base.database import nodes_of, syntax_tree

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@dataclass
class Lineage:
    """What a map says of columns. Every name is in lower case."""

    becomes: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """For a name, the names of the select-list items that are made from it."""
    named: set[str] = field(default_factory=set)
    """All the names that are read anywhere, a join or a filter included."""
    made: set[str] = field(default_factory=set)
    """The names that the map gives to columns of its own making."""
    excluded: set[str] = field(default_factory=set)
    reads_unnamed: bool = False
    """Whether it has columns(...), as in an unpivot, which may read any heading without naming it."""
    has_star: bool = False

    def ends_of(self, heading: str, position: int, result: Collection[str]) -> list[str]:
        """The columns of the map's result that this heading goes into."""
        own = heading.lower()
        reached = self.becomes[own] | self.becomes[f"#{position + 2}"]
        if self.has_star and own not in self.excluded | self.made:
            reached.add(own)
        while further := set().union(*(self.becomes[name] for name in reached)) - reached:
            reached |= further
        return [name for name in result if name.lower() in reached]

    def reads(self, heading: str) -> bool:
        own = heading.lower()
        return own in self.named or (self.reads_unnamed and own not in self.excluded)


def lineage_of(db: DuckDBPyConnection, query: str) -> Lineage:
    tree, lineage = syntax_tree(db, query), Lineage()
    if tree["error"]:
        return Lineage(reads_unnamed=True, has_star=True)
    lineage.named = _names_in(tree)
    for node in nodes_of(tree):
        lineage.named |= {name.lower() for name in node.get("using_columns", ())}
        for item in node.get("select_list", ()):
            if "alias" in item:
                _note_item(lineage, item["alias"], _names_in(item))
            elif item["class"] == "COLUMN_REF":
                _note_item(lineage, item["column_names"][-1], _names_in(item), is_made=False)
        if node.get("class") == "STAR":
            _note_star(lineage, node)
    return lineage


def _note_item(lineage: Lineage, name: str, sources: set[str], is_made: bool = True) -> None:
    if is_made:
        lineage.made.add(name.lower())
    for source in sources:
        lineage.becomes[source].add(name.lower())


def _note_star(lineage: Lineage, star: dict[str, Any]) -> None:
    lineage.has_star = True
    excluded = [*star.get("exclude_list", ()), *star.get("qualified_exclude_list", ())]
    lineage.excluded |= {(each if isinstance(each, str) else each["column"]).lower() for each in excluded}
    for replaced in star.get("replace_list", ()):
        _note_item(lineage, replaced["key"], _names_in(replaced["value"]))
    for renamed in star.get("rename_list", ()):
        _note_item(lineage, renamed["value"], {renamed["key"]["column"].lower()})
        lineage.excluded.add(renamed["key"]["column"].lower())
    if star.get("columns"):
        lineage.reads_unnamed = True


def _names_in(tree: object) -> set[str]:
    names = {node["column_names"][-1].lower() for node in nodes_of(tree) if node.get("class") == "COLUMN_REF"}
    return names | {f"#{node['index']}" for node in nodes_of(tree) if node.get("class") == "POSITIONAL_REFERENCE"}
