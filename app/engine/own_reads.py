"""What a bank's own select reads. It must be nothing but the run, so that its view answers with no other file."""

from __future__ import annotations

from collections.abc import Collection
from difflib import get_close_matches
from typing import Any

import duckdb

from frtb.base.database import nodes_of, reason_of, syntax_tree
from frtb.base.findings import quoted
from frtb.loaders.own_sql import OwnFile

SCHEMA = "own"
_TABLE_FUNCTIONS = ("range", "generate_series", "unnest", "repeat", "json_each", "json_tree")
"""The table functions that are allowed, since they make their rows from their arguments alone."""
_OF_THE_SESSION = ("getenv", "getvariable", "current_setting", "json_serialize_plan", "as_number")
"""Functions whose answer comes from the program that asks."""
_OUTSIDE = "which is outside the run; give a file with --lookup NAME=FILE, and read it as own.NAME"


def own_views_read(
    db: duckdb.DuckDBPyConnection, file: OwnFile, of_run: Collection[str], own: Collection[str]
) -> set[str]:
    """The names among `own` that the file reads, in lower case. Whatever else it may not read is a fault of it."""
    nodes = list(nodes_of(_parsed(db, file)))
    of_with = {each["key"].lower() for node in nodes for each in node.get("cte_map", {}).get("map", ())}
    read = set()
    for node in nodes:
        function = node.get("function", node).get("function_name", "").lower()
        if function in _OF_THE_SESSION or (node.get("type") == "TABLE_FUNCTION" and function not in _TABLE_FUNCTIONS):
            file.refuse(f"it reads {function}(), {_OUTSIDE}")
        if node.get("type") != "BASE_TABLE":
            continue
        parts = [node[key].lower() for key in ("catalog_name", "schema_name", "table_name") if key in node]
        *place, name = parts
        if place == [SCHEMA] and name in own:
            read.add(name)
        elif "." in name or "/" in name:
            file.refuse(f"it reads {quoted(node['table_name'])}, {_OUTSIDE}")
        elif not (place in ([], ["main"]) and name in of_run) and not (place == [] and name in of_with):
            known = {each: f"{SCHEMA}.{each}" for each in own} | {each: each for each in of_run}
            nearest = known[get_close_matches(name, known, 1, 0)[0]]
            file.refuse(
                f"the table or view {quoted('.'.join(parts))} does not exist in the run; the nearest is {nearest}"
            )
    return read


def _parsed(db: duckdb.DuckDBPyConnection, file: OwnFile) -> Any:
    try:
        kinds = [statement.type.name for statement in db.extract_statements(file.source.text)]
    except duckdb.Error as error:
        file.refuse(reason_of(error))
        return None
    tree = syntax_tree(db, file.source.text)
    if kinds == ["MULTI"]:
        file.refuse("a pivot in a view must list its columns, as in: pivot … on desk in ('Rates', 'Credit')")
    elif kinds != ["SELECT"] or tree["error"]:
        file.refuse("the file must hold one select, and nothing else")
    return tree
