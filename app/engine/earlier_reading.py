"""How a stored run read its files, so that a question reads new rates and issuers in the same way."""

from __future__ import annotations

import json
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING

from frtb import sql
from frtb.base.database import literal, one_row, records
from frtb.loaders.context import Load
from frtb.loaders.layouts.reading import Earlier, EarlierMap, Reading
from frtb.loaders.schema import TABLES_OF_FLAG
from frtb.store.older import release_with_format

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def with_earlier(reading: Reading, db: DuckDBPyConnection, run: str, replaced: Collection[str]) -> Reading:
    """Add the ways of the attached database `run`. `replaced` are the flags whose tables take the place of its own."""
    (record,) = records(db, f"from {run}.main.audit_run")
    maps = db.execute(f"select file, text, patterns, flags from {run}.main.input_map where len(flags) > 0").fetchall()
    earlier = Earlier(
        fx_per=record.get("fx_per"),
        decimal=record.get("decimal_mark"),
        dates=record.get("date_order"),
        encoding=record.get("encoding"),
        maps=[EarlierMap(*row) for row in maps],
        lookups=stored_lookups(db, f"{run}.main.input_lookup"),
        replaced=replaced,
    )
    # A run that closed its list of columns keeps it closed, and further labels add to it.
    labels = json.loads(record.get("labels") or "[]")
    if labels:
        labels += one_row(db, f"select by_columns || separate_columns from {run}.main.input_run")[0]
    return replace(reading, earlier=earlier, labels=tuple(dict.fromkeys([*labels, *reading.labels])))


def stored_lookups(db: DuckDBPyConnection, table: str) -> dict[str, str]:
    """For the name of each lookup in this table input_lookup, a select of its rows."""
    selects = {}
    for name, headings in db.execute(f"select lookup, json_keys(min(cells)) from {table} group by 1").fetchall():
        form = json.dumps({heading: "varchar" for heading in headings if heading != "source_row"})
        selects[name] = (
            f"select unnest(from_json(cells, {literal(form)})) from {table} "
            f"where lookup = {literal(name)} and source_row is not null order by source_row"
        )
    return selects


def say_what_is_unknown(load: Load, run: str, given: Reading) -> None:
    """Say so if the new flags, `given`, need what a run of format 4 or less did not store: its --fx-per, or which
    map read which table."""
    (version,) = one_row(load.db, f"select format_version from {run}.main.audit_run")
    if release_with_format(version).keeps_reading:
        return
    (had,) = records(load.db, sql.query("queries/again/unstored_reading", run=run))
    if "fx" in given.static_data and given.fx_per is None and had["rates"]:
        message = "the run did not store its --fx-per, so the new rates are read without; give it, or --fx-per ''"
        load.report("warning" if had["inverted_rates"] else "note", "reading-not-stored", message)
    mapped = [flag for flag in given.static_data if TABLES_OF_FLAG[flag][0] in had["mapped_tables"]]
    if mapped and not given.maps:
        message = (
            f"the run read --{mapped[0]} through a map, but did not store which; if the new file needs it, give --map"
        )
        load.report("warning", "reading-not-stored", message)
