"""The record of a run, and the seal by which `frtb verify` notices a later change."""

from __future__ import annotations

import getpass
import hashlib
import json
import os
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

import duckdb

from frtb import sql
from frtb.base.database import create_table, insert_rows, one_row
from frtb.base.digests import table_digests
from frtb.loaders.context import Load
from frtb.loaders.formats.folders import printable
from frtb.loaders.rules.folder import basel_setting, rules_sha256
from frtb.reports.summary import summary
from frtb.sql.dictionary import comment_columns
from frtb.version import RUN_FORMAT, VERSION

from .older import release_of

SEAL = "audit_seal"
_FACTS = ("job_file", "job_sha256", "job_text", "rerun_of_id", "rerun_of_seal", "rerun_changes", "rerun_differs_by")
_OF_RESTATEMENT = ("restates_total", "restates_seal", "restates_reason", "restates_damaged")


def write_record(load: Load, facts: Mapping[str, object], total_unadjusted: float | None) -> None:
    """Fill audit_run. `facts` has those of its columns that tell of a job file, a rerun or a restatement."""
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
        "fx_per": load.reading.fx_per or None,
        "labels": json.dumps(load.reading.labels, ensure_ascii=False) if load.reading.labels else None,
        "hash_probe": hash_probe(load.db),
        "accepted": " ".join(load.accepted) or None,
        "total_unadjusted": total_unadjusted,
        "version": facts.get("version", 1),
        "made_by": login(),
        **{name: facts.get(name) for name in (*_FACTS, *_OF_RESTATEMENT)},
    }
    types = {"format_version": "integer", "as_of": "date", "total_unadjusted": "double"}
    types |= {"version": "integer", "restates_total": "double", "restates_damaged": "boolean"}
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


def write_seal(load: Load) -> dict[str, Any]:
    """Record a digest of each table and the SQL of each step. Returns the sealed summary."""
    db, tables = load.db, stored_tables(load.db)
    load.announce("Sealing the run")
    digests = table_digests(db, tables)
    create_table(
        db,
        SEAL,
        "Each table's row count and digest, and each step's SQL as it was run. Grain: name.",
        "name varchar, kind varchar, row_count bigint, digest varchar, definition varchar",
    )
    comment_columns(db, "audit_run", SEAL)
    rendered = {name: step.text for name, step in sql.steps().items()}
    rows: list[tuple[object, ...]] = [(name, "table", *digests[name], rendered.get(name)) for name in tables]
    rows += [(name, "view", None, None, text) for name, text in rendered.items() if name not in tables]
    if load.own_sql:
        rows += [(name, "own view", None, None, text) for name, text in own_objects(db).items()]
    rows.append(("exact_sum", "macro", None, None, sql.macro_text()))
    insert_rows(db, SEAL, rows)
    return sealed_summary(db)


def stored_tables(db: duckdb.DuckDBPyConnection) -> list[str]:
    query = "select table_name from duckdb_tables() where database_name = current_database() and schema_name = 'main'"
    return sorted(name for (name,) in db.execute(query).fetchall() if name != SEAL)


def own_objects(db: duckdb.DuckDBPyConnection) -> dict[str, str]:
    """The statement that defines each view or table in the schema of the bank's own SQL, by its full name."""
    return dict(db.execute(sql.query("queries/verify/own_objects")).fetchall())


def hash_probe(db: duckdb.DuckDBPyConnection) -> str:
    """Changes if a DuckDB release changes its hash function, on which the digests of format 1 depend."""
    values = "1::bigint, 2, 0.1::double, 'short', 'a longer piece of text', date '2020-01-01', true, null::varchar"
    return str(one_row(db, f"select hash({values})")[0])


def seal_of(db: duckdb.DuckDBPyConnection) -> str:
    return hashlib.sha256(repr(db.execute(f"from {SEAL} order by name").fetchall()).encode()).hexdigest()


def sealed_summary(db: duckdb.DuckDBPyConnection) -> dict[str, Any]:
    """The content of summary.json. It holds the seal's hash, so that neither file can be changed alone."""
    release = release_of(db)
    rwa_multiplier = None if release.has_rwa else float(basel_setting("rwa_multiplier"))
    return summary(db, rwa_multiplier, release) | {"seal": seal_of(db)}
