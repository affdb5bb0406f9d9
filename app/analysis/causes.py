"""`frtb diff --causes`: walk from the old total to the new one, calculating the stored rows again at each step."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from frtb import sql
from frtb.base.database import file_literal, literal, one_row, path_text, temp_table
from frtb.base.findings import Finding, InputError, UsageError
from frtb.base.spelling import spelling, with_spellings
from frtb.engine.entries import settle_entries
from frtb.engine.scratch import calculating_again
from frtb.engine.selection import keyed_rows
from frtb.engine.stored_rows import Change, Setting, setting_of
from frtb.loaders.context import Load
from frtb.loaders.rules.differences import basel_numbers, differences
from frtb.loaders.schema import column_names
from frtb.loaders.values.words import fold
from frtb.reports.progress import Progress
from frtb.reports.text import CAUSES

from .explain import by_key

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_TAKEN = {"fx": ["input_fx_rate"], "issuers": ["input_issuer", "input_constituent"], "rulebook": ["input_parameter"]}
"""The tables that come from the new run at each step."""


@dataclass(frozen=True)
class Point:
    """Capital on the way, and with --by each value's contribution to it."""

    total: float
    keys: list[dict[str, Any]]


def point_of(db: DuckDBPyConnection, by: str | None) -> Point:
    (total,) = one_row(db, "select coalesce(max(total), 0) from capital_total where portfolio = '(all)'")
    return Point(total, by_key(db, by) if by else [])


def moves(before: Point, after: Point) -> list[dict[str, Any]]:
    """Each key's `old` and `new` contribution and its `change`, the largest first."""
    found: dict[str, dict[str, Any]] = {}
    for side, point in (("new", after), ("old", before)):
        for row in point.keys:
            found.setdefault(spelling(row["key"]), {"key": row["key"], "old": 0.0, "new": 0.0})[side] = row[
                "contribution"
            ]
    listed = (row | {"change": row["new"] - row["old"]} for row in found.values())
    return sorted(listed, key=lambda row: (-abs(row["change"]), row["key"]))


def causes(
    old: DuckDBPyConnection, new: DuckDBPyConnection, key: str, by: str | None, ends: list[Point], progress: Progress
) -> tuple[list[dict[str, Any]], list[Finding]]:
    """Each run stays on its own connection, and the little that one needs of the other goes through files."""
    notes, (then, now) = [], (_setting(db, by) for db in (old, new))
    with tempfile.TemporaryDirectory(prefix="frtb-") as folder:
        progress.announce("Matching the keys")
        try:
            keys = [_save_keys(db, key, Path(folder, f"keys-{at}")) for at, db in enumerate((old, new))]
        except UsageError:
            keys = []
            notes.append(f"a run has no column {key}, so closed and new trades fall under changed; see --key")
        has_closed, has_new = (_find_unshared(db, keys[1 - at] if keys else None) for at, db in enumerate((old, new)))
        files = {
            table: _save(new, f"select {', '.join(column_names(table))} from {table}", Path(folder, table))
            for tables in _TAKEN.values()
            for table in tables
        }
        changed = {
            step: {name: files[name] for name in _TAKEN[step] if _differs(old, name, files[name])} for step in _TAKEN
        }
        is_ruled_anew = differences(then.rules, now.rules) or then.separate != now.separate or changed["rulebook"]
        later = replace(then, as_of=now.as_of)
        steps = {
            "closed": (has_closed, then),
            "time": (then.as_of != now.as_of, later),
            "fx": (changed["fx"], later),
            "issuers": (changed["issuers"], later),
            "rulebook": (is_ruled_anew, replace(now, by=then.by, has_words=then.has_words)),
        }
        points, taken = {"old": ends[0]}, dict[str, str]()
        for done, (step, (has_effect, setting)) in enumerate(steps.items()):
            progress.announce(f"Recalculating for {step}", done / 6)
            points[step], taken = next(reversed(points.values())), taken | changed.get(step, {})
            numbers = _renumbering(old, new, then, now, Path(folder)) if step == "rulebook" and has_effect else {}
            try:
                points[step] = _point(old, then, setting, by, taken, numbers) if has_effect else points[step]
            except (InputError, duckdb.InvalidInputException) as error:
                reason = next((each.message for each in getattr(error, "faults", ()) if each.level == "error"), error)
                notes.append(
                    f"the step {step} falls under the next, since the old rows cannot be calculated so: {reason}"
                )
        progress.announce("Recalculating for changed", 5 / 6)
        points |= {"changed": _point(new, now, now, by, {}, {}) if has_new else ends[1], "new": ends[1]}

    def move(before: Point, after: Point) -> dict[str, Any]:
        own = [{"key": row["key"], "change": row["change"]} for row in moves(before, after) if row["change"]]
        return {"change": after.total - before.total, **({"by": own} if by else {})}

    walked = [point for step, point in points.items() if step != "issuers"]
    listed = [{"cause": cause, **move(*pair)} for cause, pair in zip(CAUSES, pairwise(walked), strict=True)]
    parts = {"issuers": (points["fx"], points["issuers"]), "rulebook": (points["issuers"], points["rulebook"])}
    listed[list(CAUSES).index("rules")]["parts"] = [{"part": part, **move(*pair)} for part, pair in parts.items()]
    return listed, [Finding("note", "cause-not-split", note) for note in notes]


def _setting(db: DuckDBPyConnection, by: str | None) -> Setting:
    """Only the whole book is calculated, unless the contributions are wanted by portfolio."""
    own = setting_of(db)
    return own if fold(by or "") == "portfolio" else replace(own, by=())


def _save(db: DuckDBPyConnection, query: str, path: Path) -> str:
    """Returns SQL that reads it back."""
    db.execute(f"copy ({query}) to {literal(path_text(path))} (format parquet)")
    return f"read_parquet({file_literal(path)})"


def _differs(db: DuckDBPyConnection, table: str, saved: str) -> bool:
    """Where a row stands in its file plays no part, nor does a rating's notch."""
    facts = ", ".join(name for name in column_names(table) if not name.startswith(("source", "given")))
    own, other = f"select {facts} from {table}", f"select {facts} from {saved}"
    return bool(one_row(db, f"select exists (({own} except {other}) union all ({other} except {own}))")[0])


def _save_keys(db: DuckDBPyConnection, key: str, path: Path) -> str:
    keyed = keyed_rows(db, f"({sql.query('queries/select/given_rows')})", key, "--key")
    spelled = with_spellings(db, f"select row_id, key as text from ({keyed})")
    db.execute(
        f"create or replace temp table row_key as select row_id, coalesce(spelling, '') as spelling from {spelled}"
    )
    return _save(db, "select spelling from row_key", path)


def _find_unshared(db: DuckDBPyConnection, other_keys: str | None) -> bool:
    """Fill the temporary table unshared_row with the rows whose key the other run lacks, and say if there are any."""
    rows = f"select distinct row_id from row_key anti join {other_keys} using (spelling)"
    query = rows if other_keys else "select 0::bigint as row_id where false"
    return bool(one_row(db, f"create or replace temp table unshared_row as {query}")[0])


def _renumbering(
    old: DuckDBPyConnection, new: DuckDBPyConnection, then: Setting, now: Setting, folder: Path
) -> dict[str, str]:
    """A bucket's number is read as the new run reads it if that run has the same row. Otherwise the bank has
    renumbered its file, and the number goes over by what it meant."""
    before, after = (
        {(row["risk_class"], row["bucket"]): row["basel_bucket"] or row["bucket"] for row in each.rules["bucket"]}
        for each in (then, now)
    )
    if not then.has_words or not (basel_numbers(then.rules, now.rules) or basel_numbers(now.rules, then.rules)):
        return {}
    own = {
        (row["risk_class"], after[row["risk_class"], row["bucket"]]): row["bucket"]
        for row in now.rules["bucket"]
        if row["takes_basel_number"] is not False
    }
    is_basel = now.rules.settings["bucket_numbers"] == "basel"
    rows = [(*key, number if is_basel else own.get((key[0], number))) for key, number in before.items()]
    temp_table(old, "new_number", "risk_class varchar, bucket varchar, number varchar", rows)
    keys = _save(new, "select distinct risk_class, given_bucket, name from input_key", folder / "buckets")
    return {"bucket": f"({sql.query('queries/again/new_number', keys=keys)})"}


def _point(
    db: DuckDBPyConnection,
    own: Setting,
    setting: Setting,
    by: str | None,
    taken: Mapping[str, str],
    keys: Mapping[str, str],
) -> Point:
    """The run's shared rows under this setting."""

    def take_tables(load: Load) -> None:
        load.accepted = ("unknown-issuer",)
        # The steps run on further connections, which see no temporary table.
        db.execute(
            f"create table dropped_row as from unshared_row; {sql.query('queries/again/new_tables', files=taken)}"
        )

    with calculating_again(db, own, setting, Change("dropped_row", take_tables, keys)) as scratch:
        scratch.load.store_findings()
        settle_entries(scratch.load, scratch.steps)
        scratch.steps.calculate(["capital_total", *["capital_gradient"] * bool(by)])
        return point_of(db, by)
