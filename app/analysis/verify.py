"""`frtb verify`: recompute a run, reconcile it, and notice anything in it that has been altered."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from math import fsum
from typing import TYPE_CHECKING, Any, NamedTuple

import duckdb
from duckdb import DuckDBPyConnection

from frtb import sql
from frtb.base.connection import connect
from frtb.base.database import STORED, first_line, has_rows, one_row, records
from frtb.base.digests import format_1_digests, table_digests
from frtb.base.findings import Finding, InputError, UsageError, quoted
from frtb.dense.capital import Charge, dense_charges, dense_total
from frtb.loaders.rules.folder import stored_rulebook
from frtb.reports.progress import Progress
from frtb.reports.summary import SCENARIOS, to_json
from frtb.reports.text import plain, several
from frtb.store import older, record
from frtb.store.run_folder import SIGNATURES
from frtb.store.run_ids import DATABASE, SUMMARY
from frtb.store.versions import signatures_of
from frtb.version import VERSION

from .verify_files import check_inputs, check_versions

if TYPE_CHECKING:
    from pathlib import Path


OF_SQUARES = 1e-11
"""Two roots agree if their squares differ by less than this share of the squares that were summed under them,"""
IN_MONEY = 0.001
"""or if they themselves differ by less than this."""
OF_AMOUNTS = 1e-13
"""Two sums agree within IN_MONEY and this share of their terms' absolute values."""


Place = tuple[str, ...]


@dataclass
class Verification:
    faults: list[Finding] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    passed: list[str] = field(default_factory=list)
    steps: list[dict[str, Any]] = field(default_factory=list)


class _Check(NamedTuple):
    stage: str
    database: str
    """The attached database that the check reads."""
    faults: Callable[[], Iterator[Finding]]


def verify(db: DuckDBPyConnection, folder: Path | None, progress: Progress, inputs: Path | None = None) -> Verification:
    result = Verification()
    # An altered view must not be able to read other files.
    if folder:
        db.execute("set enable_external_access = false")
    # An older run is shown with today's steps, but what was sealed is the run as it was stored.
    as_stored = "run" if older.release_of(db).is_current else STORED
    checks = [
        _Check("Checking the stored tables", as_stored, partial(_check_tables, db, result)),
        _Check("Checking the views", as_stored, partial(_check_views, db, result)),
        _Check("Checking the own views", as_stored, partial(_check_own_views, db, result)),
        _Check(f"Checking {SUMMARY}", as_stored, partial(_check_summary, db, folder, result)),
        _Check("Checking the signatures", as_stored, partial(_check_signatures, db, folder, result)),
        _Check("Reconciling the steps", "run", partial(_reconcile, db, result)),
        _Check("Recomputing the charges", "run", partial(_recompute, db, progress, result)),
    ]
    if folder:
        checks.append(_Check("Checking the versions", as_stored, partial(check_versions, db, folder, result.passed)))
    if inputs:
        checks.append(_Check("Checking the inputs", "run", partial(check_inputs, db, inputs, result.passed)))
    for stage, database, check in checks:
        progress.announce(stage)
        db.execute(f"use {database}")
        try:
            for finding in check():
                (result.faults if finding.level == "error" else result.notes).append(finding)
        except UsageError:
            raise
        except (
            duckdb.DataError,
            duckdb.ProgrammingError,
            duckdb.PermissionException,
            LookupError,
            TypeError,
            ValueError,
        ) as error:
            result.faults.append(_fault("altered", f"{stage.lower()} failed: {first_line(error)}"))
    return result


def _fault(code: str, message: str, file: str = DATABASE) -> Finding:
    return Finding("error", code, message, file)


def _check_tables(db: duckdb.DuckDBPyConnection, result: Verification) -> Iterator[Finding]:
    sealed = {row["name"]: row for row in records(db, f"from {record.SEAL} where kind = 'table'")}
    present = [name for name in record.stored_tables(db) if name in sealed]
    yield from (_fault("altered", f"the table {name} is gone") for name in sealed if name not in present)
    probe, version = one_row(db, "select hash_probe, duckdb_version from audit_run")
    is_sha256 = older.release_of(db).has_sha256_seal
    is_comparable = is_sha256 or probe == record.hash_probe(db) or version == duckdb.__version__
    for name, (count, digest) in (table_digests if is_sha256 else format_1_digests)(db, present).items():
        if count != sealed[name]["row_count"]:
            yield _fault("altered", f"the table {name} has {count:,} rows; the run wrote {sealed[name]['row_count']:,}")
        elif is_comparable and digest != sealed[name]["digest"]:
            yield _fault("altered", f"the table {name} has been altered since the run")
    compared = "row counts and digests" if is_comparable else "row counts (this DuckDB release hashes rows differently)"
    result.passed.append(f"{len(present)} stored tables match the seal's {compared}")


def _check_views(db: duckdb.DuckDBPyConnection, result: Verification) -> Iterator[Finding]:
    """Views are compared as DuckDB parses them, and must be this release's own if it wrote the run."""
    sealed = records(db, f"from {record.SEAL} where kind in ('view', 'macro') order by name")
    own = "database_name = current_database()"
    stored = dict(
        db.execute(f"select view_name, sql from duckdb_views() where {own} and schema_name = 'main'").fetchall()
    )
    (version,) = one_row(db, "select frtb_version from audit_run")
    macros = f"select function_name, lower(macro_definition) from duckdb_functions() where {own} order by all"
    with connect() as fresh:
        for row in sealed:
            name = row["name"]
            if row["kind"] == "macro":
                fresh.execute(sql.macro_text())
                if db.execute(macros).fetchall() != fresh.execute(macros).fetchall():
                    yield _fault("altered", f"the macro {name} has been altered, or another has been added")
                continue
            is_ours = version == VERSION and name in sql.steps()
            expected = sql.steps()[name].text if is_ours else row["definition"]
            if name not in stored:
                yield _fault("altered", f"the view {name} is gone")
            elif _parsed(fresh, stored[name].partition(" AS ")[2]) != _parsed(fresh, expected):
                yield _fault("altered", f"the view {name} has been altered since the run")
    result.passed.append(f"{len(sealed) - 1} views are as the run defined them")


def _check_own_views(db: duckdb.DuckDBPyConnection, result: Verification) -> Iterator[Finding]:
    sealed = dict(db.execute(f"select name, definition from {record.SEAL} where kind = 'own view'").fetchall())
    # In a run with no own SQL, the schema is the user's.
    stored = record.own_objects(db) if sealed else {}
    for name in sealed | stored:
        if name not in stored:
            yield _fault("altered", f"the view {name} is gone")
        elif name not in sealed:
            yield _fault("altered", f"{name} has been added since the run")
        elif not _is_same_view(db, stored[name], sealed[name]):
            yield _fault("altered", f"the view {name} has been altered since the run")
    if sealed:
        result.passed.append(f"the own SQL is as the run defined it, in {several(len(sealed), 'view')}")


def _is_same_view(db: duckdb.DuckDBPyConnection, statement: str, other: str) -> bool:
    """Another release of DuckDB may print the same view in other words."""
    if statement == other:
        return True
    (name, _, select), (other_name, _, other_select) = statement.partition(" AS "), other.partition(" AS ")
    return name.partition("(")[2] == other_name.partition("(")[2] and _parsed(db, select) == _parsed(db, other_select)


def _parsed(db: duckdb.DuckDBPyConnection, query: str) -> object:
    """Parse a query into a tree that can be compared.

    It is parsed twice, since printing it once does not settle its form.
    """

    def settled(node: dict[str, Any]) -> dict[str, Any]:
        """DuckDB keeps the columns of an exclude or a replace in no fixed order."""
        unordered = {key: sorted(node[key], key=str) for key in ("exclude_list", "replace_list") if node.get(key)}
        node = {key: value for key, value in (node | unordered).items() if not key.startswith("query_location")}
        return _one_union(node) if node.get("setop_all") and node["setop_type"].startswith("UNION") else node

    parsed = "select json_serialize_sql(json_deserialize_sql(json_serialize_sql(?::varchar)))"
    return json.loads(one_row(db, parsed, [query])[0], object_hook=settled)


def _one_union(union: dict[str, Any]) -> dict[str, Any]:
    """Runs that DuckDB 2.0.0 wrote have a union of many selects as unions of two. Put those together again."""
    given = union.get("children") or [union["left"], union["right"]]
    union = union | dict.fromkeys(("left", "right", "children"))
    plain = union | {"modifiers": [], "cte_map": {"map": []}}
    parts = [part["children"] if part | {"children": None} == plain else [part] for part in given]
    return union | {"children": [select for part in parts for select in part]}


def _check_signatures(db: duckdb.DuckDBPyConnection, folder: Path | None, result: Verification) -> Iterator[Finding]:
    try:
        signatures = signatures_of(folder)
    except InputError as error:
        yield from error.faults
        return
    for each in signatures:
        if each["seal"] == record.seal_of(db):
            result.passed.append(plain(f"{each['by']} signed this seal at {each['at']}"))
        else:
            yield _fault("bad-signature", f"the signature of {quoted(each['by'])} is for another seal", SIGNATURES)


def _check_summary(db: duckdb.DuckDBPyConnection, folder: Path | None, result: Verification) -> Iterator[Finding]:
    if folder is None or (folder.is_file() and folder.name != DATABASE):
        return
    try:
        saved = json.loads(((folder.parent if folder.is_file() else folder) / SUMMARY).read_bytes())
    except (OSError, ValueError) as error:
        yield _fault("altered", f"the file is missing or is no JSON ({first_line(error)})", SUMMARY)
        return
    expected = json.loads(to_json(record.sealed_summary(db)))
    for place, found, wanted in _differences(saved, expected, ""):
        if found is None and older.lacks_summary_key(db, place.rpartition(".")[2]):
            continue
        yield _fault(
            "altered", f"{place or 'the whole'} is {found!r:.80}, but {DATABASE} gives {wanted!r:.80}", SUMMARY
        )
    result.passed.append(f"{SUMMARY} agrees with {DATABASE}")


def _differences(found: object, wanted: object, place: str) -> Iterator[tuple[str, object, object]]:
    if isinstance(found, dict) and isinstance(wanted, dict):
        for key in wanted | found:
            yield from _differences(found.get(key), wanted.get(key), f"{place}.{key}".lstrip("."))
    elif isinstance(found, list) and isinstance(wanted, list):
        if len(found) != len(wanted):
            yield f"the length of {place}", len(found), len(wanted)
        else:
            for at, pair in enumerate(zip(found, wanted, strict=True)):
                yield from _differences(*pair, f"{place}[{at}]")
    elif found != wanted:
        yield place, found, wanted


def _reconcile(db: duckdb.DuckDBPyConnection, result: Verification) -> Iterator[Finding]:
    is_netted = has_rows(db, "input_lake")
    result.steps += records(db, sql.query("queries/verify/sources", is_netted=is_netted))
    result.steps += records(db, sql.query("queries/verify/steps"))
    for step in result.steps:
        for unit, allowed in (("rows", 0), ("amount", IN_MONEY + OF_AMOUNTS * (step["absolute_amount"] or 0))):
            taken, used, left_out = (step[f"{unit}_{side}"] or 0 for side in ("in", "used", "left_out"))
            if not abs(taken - used - left_out) <= allowed:
                yield _fault("unreconciled", f"{step['step']}: {unit} in {taken}, but used {used}, left out {left_out}")
    result.passed.append(f"rows and amounts in = used + left out, at {len(result.steps)} steps")


def _agree(found: float, dense: float, squares: float) -> bool:
    gap = abs(found - dense)
    return gap <= IN_MONEY or gap * (abs(found) + abs(dense)) <= OF_SQUARES * squares + OF_AMOUNTS * dense * dense


def _recompute(db: DuckDBPyConnection, progress: Progress, result: Verification) -> Iterator[Finding]:
    rules, release = stored_rulebook(db), older.release_of(db)
    dense = dense_charges(db, rules, release, progress.announce)
    expected = _dense_figures(dense, "capital_group_charge")
    stored: dict[Place, float] = {}

    def place(table: str, row: dict[str, Any], *columns: str) -> Place:
        return table, row["portfolio"], row.get("netting_group", ""), *(row[name] for name in columns)

    books: dict[str, dict[str, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for table in ("capital_group_charge", "capital_charge"):
        for row in records(db, f"from {table}"):
            stored |= {(*place(table, row, "risk_class", "measure"), scenario): row[scenario] for scenario in SCENARIOS}
            if "netting_group" in row:
                books[row["portfolio"]][row["netting_group"]].append(row)
    for (portfolio, _, *key), charge in dense.items():
        for scenario in SCENARIOS:
            value, squares = expected.get(at := ("capital_charge", portfolio, "", *key, scenario), (0, 0))
            expected[at] = value + charge.values[scenario], squares + charge.sum_of_squares
    for row in records(db, "from sbm_bucket"):
        for column in ("k_b", "s_b"):
            stored[place(f"sbm_bucket.{column}", row, "risk_class", "measure", "bucket", "scenario")] = row[column]
    for row in records(db, "from capital_total"):
        total = fsum(dense_total(rules, charges) for charges in books[row["portfolio"]].values())
        for column, wanted in (("total", total), ("rwa", total * float(rules.settings["rwa_multiplier"]))):
            at = place("capital_total.rwa" if column == "rwa" else "capital_total", row)
            stored[at], expected[at] = row[column], (wanted, 0)
    (unadjusted,) = one_row(db, f"select {'total_unadjusted' if release.has_close else 'null'} from audit_run")
    if unadjusted is not None:
        groups: dict[str, list[dict[str, Any]]] = defaultdict(list)
        for (_, group, _, measure), charge in dense_charges(db, rules, release, is_adjusted=False).items():
            groups[group].append(charge.values | {"measure": measure})
        at = ("audit_run.total_unadjusted", "", "")
        stored[at], expected[at] = unadjusted, (fsum(dense_total(rules, each) for each in groups.values()), 0)
    for at in expected | stored:
        found, (figure, squares) = stored.get(at), expected.get(at, (None, 0))
        if found is None or figure is None or not _agree(found, figure, squares):
            where = f"{at[0]}, {' / '.join(filter(None, (at[1], at[2].replace('(all)', ''), *at[3:])))}"
            yield _fault("differs", f"{where}: the run has {found}, but the dense calculation gives {figure}")
    largest = max(abs(stored[at] - figure) for at, (figure, _) in expected.items() if at in stored)
    buckets = sum(bool(bucket.s) for charge in dense.values() for bucket in charge.buckets.values())
    result.passed.append(
        f"{len(dense):,} charges and {buckets:,} buckets agree with the dense calculation in three scenarios; "
        f"the largest difference is {largest:.1e}"
    )


def _dense_figures(dense: dict[tuple[str, str, str, str], Charge], table: str) -> dict[Place, tuple[float, float]]:
    """List the dense calculation's figures, each with the sum of squares against which its rounding is judged."""
    figures: dict[Place, tuple[float, float]] = {}
    for (key, charge), scenario in product(dense.items(), SCENARIOS):
        figures[table, *key, scenario] = charge.values[scenario], charge.sum_of_squares
        for name, bucket in charge.buckets.items():
            if bucket.s:
                figures["sbm_bucket.k_b", *key, name, scenario] = bucket.k[scenario], bucket.sum_of_squares
                figures["sbm_bucket.s_b", *key, name, scenario] = bucket.s[scenario], bucket.sum_of_squares
    return figures
