"""`frtb diff --causes`: walk from the old total to the new one, calculating the stored rows again at each step."""

from __future__ import annotations

import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import duckdb

from frtb import sql
from frtb.base.database import file_literal, insert_rows, literal, one_row, path_text, records, temp_table
from frtb.base.findings import Finding, InputError, UsageError
from frtb.base.spelling import spelling, with_spellings
from frtb.engine.entries import settle_entries
from frtb.engine.scratch import calculating_again
from frtb.engine.selection import keyed_rows, select_rows
from frtb.engine.stored_rows import Change, Setting, setting_of
from frtb.loaders.context import Load
from frtb.loaders.rules.differences import basel_numbers, differences
from frtb.loaders.schema import WHOLE, column_names
from frtb.loaders.values.kinds import Conventions
from frtb.loaders.values.vocabularies import Words
from frtb.loaders.values.words import fold
from frtb.reports.progress import Progress
from frtb.reports.text import CAUSES

from .explain import by_key

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_TAKEN = {"fx": ["input_fx_rate"], "issuers": ["input_issuer", "input_constituent"], "rulebook": ["input_parameter"]}
"""The tables that come from the new run at each step."""
_PARTS = {"rules": ["issuers", "rulebook"], "changed": ["rows", "adjustments"]}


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


class End(NamedTuple):
    """The old run or the new one."""

    db: DuckDBPyConnection
    portfolio: str
    point: Point


def causes(
    old: End, new: End, key: str, by: str | None, progress: Progress
) -> tuple[list[dict[str, Any]], list[Finding]]:
    """Split the change between two runs into its causes.

    Each run stays on its own connection, and the little that one needs of the other goes through files.
    """
    notes: list[str] = []
    with tempfile.TemporaryDirectory(prefix="frtb-") as folder:
        progress.announce("Matching the keys")
        has_closed, has_new = _match_keys(old, new, key, Path(folder), notes)
        points = _walk_old_rows(old, new, by, has_closed, Path(folder), progress, notes)
        progress.announce("Recalculating for changed", 5 / 6)
        now = _setting(new.db, by)
        points["adjustments"] = _point(new.db, now, now, by, {}, {}) if has_new else new.point
        points["rows"] = _under_old_adjustments(old, new, by, notes) or points["adjustments"]
    points |= {"old": old.point, "new": new.point}

    def move(start: str, end: str) -> dict[str, Any]:
        before, after = points[start], points[end]
        own = [{"key": row["key"], "change": row["change"]} for row in moves(before, after) if row["change"]]
        return {"change": after.total - before.total, **({"by": own} if by else {})}

    listed, start = [], "old"
    for cause in CAUSES:
        parts = _PARTS.get(cause, [cause])
        listed.append({"cause": cause, **move(start, parts[-1])})
        if cause in _PARTS:
            listed[-1]["parts"] = [{"part": part, **move(before, part)} for before, part in pairwise([start, *parts])]
        start = parts[-1]
    return listed, [Finding("note", "cause-not-split", note) for note in notes]


def _match_keys(old: End, new: End, key: str, folder: Path, notes: list[str]) -> tuple[bool, bool]:
    """Find each run's rows whose key the other lacks. Returns whether the old run has any, and whether the new has."""
    keys: list[str | None] = [None, None]
    try:
        keys = [_save_keys(end, key, folder / f"keys-{at}") for at, end in enumerate((old, new))]
    except UsageError:
        notes.append(f"a run has no column {key}, so closed and new trades fall under changed; see --key")
    return _find_unshared(old, keys[1]), _find_unshared(new, keys[0])


def _walk_old_rows(
    old: End, new: End, by: str | None, has_closed: bool, folder: Path, progress: Progress, notes: list[str]
) -> dict[str, Point]:
    """Capital of the old run's shared rows, after each step towards the new run's date, rates and rules."""
    then, now = _setting(old.db, by), _setting(new.db, by)
    changed: dict[str, dict[str, str]] = defaultdict(dict)
    for step, tables in _TAKEN.items():
        for table in tables:
            saved = _save(new.db, f"select {', '.join(column_names(table))} from {table}", folder / table)
            if _differs(old.db, table, saved):
                changed[step][table] = saved
    is_ruled_anew = differences(then.rules, now.rules) or then.separate != now.separate or changed["rulebook"]
    later = replace(then, as_of=now.as_of)
    steps = {
        "closed": (has_closed, then),
        "time": (then.as_of != now.as_of, later),
        "fx": (changed["fx"], later),
        "issuers": (changed["issuers"], later),
        "rulebook": (is_ruled_anew, replace(now, by=then.by, has_words=then.has_words)),
    }
    points, point, taken = {}, old.point, dict[str, str]()
    for done, (step, (has_effect, setting)) in enumerate(steps.items()):
        progress.announce(f"Recalculating for {step}", done / 6)
        taken |= changed[step]
        if has_effect:
            numbers = _renumbering(old.db, new.db, then, now, folder) if step == "rulebook" else {}
            try:
                point = _point(old.db, then, setting, by, taken, numbers)
            except (InputError, duckdb.InvalidInputException) as error:
                reason = next((each.message for each in getattr(error, "faults", ()) if each.level == "error"), error)
                notes.append(
                    f"the step {step} falls under the next, since the old rows cannot be calculated so: {reason}"
                )
        points[step] = point
    return points


def _under_old_adjustments(old: End, new: End, by: str | None, notes: list[str]) -> Point | None:
    """Capital of the new run's shared rows under the old run's adjustments, or None if those are the same."""
    lines = [records(end.db, sql.query("queries/again/adjustments_in_force")) for end in (old, new)]
    said = [sorted((line["factor"], line["conditions"]) for line in own) for own in lines]
    if said[0] == said[1]:
        return None
    now = _setting(new.db, by)
    conditions = [(line["line"], *condition) for line in lines[0] for condition in line["conditions"]]
    try:
        select_rows(new.db, conditions, "the heading", Conventions(Words(now.rules), as_of=now.as_of))
    except UsageError as error:
        notes.append(f"the old adjustments fall under rows, since they cannot select the new rows: {error}")
        return None
    return _point(new.db, now, now, by, {}, {}, [(line["line"], line["factor"]) for line in lines[0]])


def _setting(db: DuckDBPyConnection, by: str | None) -> Setting:
    """The setting under which a step is calculated. It has no --by, unless contributions are wanted by portfolio."""
    own = setting_of(db)
    return own if fold(by or "") == "portfolio" else replace(own, by=())


def _save(db: DuckDBPyConnection, query: str, path: Path) -> str:
    """Returns SQL that reads it back."""
    db.execute(f"copy ({query}) to {literal(path_text(path))} (format parquet)")
    return f"read_parquet({file_literal(path)})"


def _differs(db: DuckDBPyConnection, table: str, saved: str) -> bool:
    """Whether a table differs from its saved copy. A row's place and a rating's notch make no difference."""
    facts = ", ".join(name for name in column_names(table) if not name.startswith(("source", "given")))
    own, other = f"select {facts} from {table}", f"select {facts} from {saved}"
    return bool(one_row(db, f"select exists (({own} except {other}) union all ({other} except {own}))")[0])


def _rows(end: End, is_within: bool) -> str:
    """SQL for a run's input rows that are in its portfolio, or for those that are not."""
    desks = f"select by_value from run.main.risk_membership where portfolio = {literal(end.portfolio)}"
    condition = "true" if end.portfolio == WHOLE else f"coalesce(by_value in ({desks}), false)"
    return f"(from ({sql.query('queries/select/given_rows')}) where ({condition}) = {is_within})"


def _save_keys(end: End, key: str, path: Path) -> str:
    db = end.db
    keyed = keyed_rows(db, _rows(end, is_within=True), key, "--key")
    spelled = with_spellings(db, f"select row_id, key as text from ({keyed})")
    db.execute(
        f"create or replace temp table row_key as select row_id, coalesce(spelling, '') as spelling from {spelled}"
    )
    return _save(db, "select spelling from row_key", path)


def _find_unshared(end: End, other_keys: str | None) -> bool:
    """Whether the run has rows whose key the other lacks. The temporary table unshared_row gets those, and also the
    rows outside the portfolio, since neither are to be calculated."""
    rows = f"select distinct row_id from row_key anti join {other_keys} using (spelling)"
    query = rows if other_keys else "select 0::bigint as row_id where false"
    (count,) = one_row(end.db, f"create or replace temp table unshared_row as {query}")
    if end.portfolio != WHOLE:
        end.db.execute(f"insert into unshared_row select distinct row_id from {_rows(end, is_within=False)}")
    return bool(count)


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
    factors: Sequence[tuple[int, float]] | None = None,
) -> Point:
    """Capital of the run's shared rows under this setting, with the tables `taken` from the other run.

    With `factors`, each of those lines adjusts its rows of the temporary table selected_row, and no other line does.
    """

    def take_tables(load: Load) -> None:
        load.accepted = ("unknown-issuer",)
        # The steps run on further connections, which see no temporary table.
        db.execute(
            f"create table dropped_row as from unshared_row; {sql.query('queries/again/new_tables', files=taken)}"
        )

    with calculating_again(db, own, setting, Change("dropped_row", take_tables, keys)) as scratch:
        if factors is not None:
            db.execute("delete from input_adjustment; delete from input_adjusted_row")
            insert_rows(db, "input_adjustment (line, factor)", factors)
            db.execute("insert into input_adjusted_row select row_id, min(line) from selected_row group by row_id")
        scratch.load.store_findings()
        settle_entries(scratch.load, scratch.steps)
        scratch.steps.calculate(["capital_total", "capital_gradient"] if by else ["capital_total"])
        return point_of(db, by)
