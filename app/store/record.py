"""The record of a run, and the seal by which `frtb verify` notices a later change."""

from __future__ import annotations

import getpass
import hashlib
import os
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import partial
from typing import Any

import duckdb

from frtb import sql
from frtb.base.database import create_table, insert_rows, one_row
from frtb.base.digests import table_digests
from frtb.loaders.context import Load
from frtb.loaders.formats.folders import printable
from frtb.loaders.rules.folder import basel_setting, rules_sha256
from frtb.loaders.rules.rule_files import FILES
from frtb.reports.summary import summary
from frtb.sql.dictionary import comment_columns
from frtb.version import RUN_FORMAT, VERSION

from .older import release_of
from .workers import workers

SEAL = "audit_seal"
_RULE_TABLES = [f"rule_{name}" for name in FILES]
_FACTS = ("job_file", "job_sha256", "job_text", "rerun_of_id", "rerun_of_seal", "rerun_changes")
_OF_RESTATEMENT = ("restates_total", "restates_seal", "restates_reason")
Digests = dict[str, tuple[int, str]]


def write_record(load: Load, facts: Mapping[str, object]) -> None:
    is_netted = one_row(load.db, "select count(*) > 0 from input_lake")[0]
    record = {
        "run_id": f"frtb-run-{os.urandom(16).hex()}",
        "format_version": RUN_FORMAT,
        "created_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "frtb_version": VERSION,
        "duckdb_version": duckdb.__version__,
        "as_of": load.as_of,
        "currency": load.currency,
        "rules": load.rules.name,
        "rules_sha256": rules_sha256(load.rules),
        "by_column": next(iter(load.by), None),
        "grain": "netted row" if is_netted else "input row",
        "decimal_mark": load.reading.decimal,
        "date_order": load.reading.dates,
        "encoding": load.reading.encoding,
        "hash_probe": hash_probe(load.db),
        "accepted": " ".join(load.accepted) or None,
        "total_unadjusted": None,
        "version": facts.get("version", 1),
        "made_by": login(),
        **{name: facts.get(name) for name in (*_FACTS, *_OF_RESTATEMENT)},
    }
    types = {"format_version": "integer", "as_of": "date", "total_unadjusted": "double"}
    types |= {"version": "integer", "restates_total": "double"}
    create_table(
        load.db,
        "audit_run",
        "The record of the run. input_source has each input's hash, and rule_setting every setting. Grain: one row.",
        ", ".join(f"{name} {types.get(name, 'varchar')}" for name in record),
    )
    insert_rows(load.db, "audit_run", [list(record.values())])


def login() -> str:
    try:
        return printable(getpass.getuser())
    except (KeyError, OSError, ImportError):
        return "unknown"


def rule_digests(db: duckdb.DuckDBPyConnection) -> Digests:
    """Of the rulebook's tables, which are final from the start, so that they can be taken beside the loading."""
    return table_digests(db, _RULE_TABLES)


def input_digests(db: duckdb.DuckDBPyConnection) -> Digests:
    """Of the other tables that are final once the inputs are loaded, to be taken beside the calculation."""
    unfilled = {name for name, step in sql.steps().items() if step.waits_for_input} | {"audit_run"}
    unfilled -= {step.name for step in sql.needed_for(["risk_entry"])}
    return table_digests(db, [name for name in stored_tables(db) if name not in {*unfilled, *_RULE_TABLES}])


def write_seal(load: Load, known: Digests) -> dict[str, Any]:
    """Returns the sealed summary."""
    db, tables = load.db, stored_tables(load.db)
    load.announce("Sealing the run")
    late = [name for name in tables if name not in known]
    with workers(db) as start:
        halves = [start(partial(table_digests, tables=late[at::2])) for at in (0, 1)]
        create_table(
            db,
            SEAL,
            "Each table's row count and digest, and each step's SQL as it was run. Grain: name.",
            "name varchar, kind varchar, row_count bigint, digest varchar, definition varchar",
        )
        comment_columns(db, "audit_run", SEAL)
        figures = _summary(db)
        digests = known | halves[0].result() | halves[1].result()
    rendered = {name: step.text for name, step in sql.steps().items()}
    rows: list[tuple[object, ...]] = [(name, "table", *digests[name], rendered.get(name)) for name in tables]
    rows += [(name, "view", None, None, text) for name, text in rendered.items() if name not in tables]
    rows.append(("exact_sum", "macro", None, None, sql.macro_text()))
    insert_rows(db, SEAL, rows)
    return figures | {"seal": seal_of(db)}


def stored_tables(db: duckdb.DuckDBPyConnection) -> list[str]:
    query = "select table_name from duckdb_tables() where database_name = current_database() order by 1"
    return [name for (name,) in db.execute(query).fetchall() if name != SEAL]


def hash_probe(db: duckdb.DuckDBPyConnection) -> str:
    """Changes if a DuckDB release changes its hash function, on which the digests of format 1 depend."""
    values = "1::bigint, 2, 0.1::double, 'short', 'a longer piece of text', date '2020-01-01', true, null::varchar"
    return str(one_row(db, f"select hash({values})")[0])


def seal_of(db: duckdb.DuckDBPyConnection) -> str:
    return hashlib.sha256(repr(db.execute(f"from {SEAL} order by name").fetchall()).encode()).hexdigest()


def sealed_summary(db: duckdb.DuckDBPyConnection) -> dict[str, Any]:
    """The content of summary.json. It holds the seal's hash, so that neither file can be changed alone."""
    return _summary(db) | {"seal": seal_of(db)}


def _summary(db: duckdb.DuckDBPyConnection) -> dict[str, Any]:
    release = release_of(db)
    return summary(db, None if release.has_rwa else float(basel_setting("rwa_multiplier")), release)
