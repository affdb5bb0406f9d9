"""`frtb diff --causes`: walk from the old total to the new one, calculating the stored rows again at each step."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from frtb import sql
from frtb.base.database import file_literal, literal, one_row, path_text, records
from frtb.base.findings import Finding, UsageError
from frtb.base.rulebook import Rulebook
from frtb.base.spelling import with_spellings
from frtb.engine.scratch import SHEET_TABLES, Scratch, calculate
from frtb.engine.selection import keyed_rows
from frtb.loaders.layouts.survey import Reading
from frtb.loaders.rules.differences import basel_numbers, differences
from frtb.loaders.rules.folder import stored_rulebook
from frtb.loaders.schema import RECORDS, TABLES, column_names
from frtb.loaders.tables.issuers import spell_names
from frtb.reports.progress import Progress
from frtb.reports.text import CAUSES
from frtb.store.older import release_of
from frtb.store.skeleton import start_run

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_TAKEN = ("input_fx_rate", "input_parameter", "input_issuer", "input_constituent")
_NOT_COPIED = ("input_run", "input_portfolio", "input_limit", "input_finding", RECORDS, *SHEET_TABLES)


@dataclass(frozen=True)
class _Setting:
    """What a run's rows are calculated under."""

    as_of: date
    rules: Rulebook
    separate: tuple[str, ...]
    taken: Mapping[str, Path] = field(default_factory=dict)
    """The tables that come from the new run, each in a Parquet file."""


class _UnsupportedError(Exception):
    """The stored rows cannot be calculated under this setting."""


def causes(
    old: DuckDBPyConnection, new: DuckDBPyConnection, key: str, progress: Progress
) -> tuple[list[dict[str, Any]], list[Finding]]:
    """Each run stays on its own connection, and the little that one needs of the other goes through files."""
    notes, (then, now) = [], map(_setting, (old, new))
    first, last = (one_row(db, "select total from capital_total where portfolio = '(all)'")[0] for db in (old, new))
    with tempfile.TemporaryDirectory(prefix="frtb-") as folder:
        progress.announce("Matching the keys")
        try:
            keys = [_save_keys(db, key, Path(folder, f"keys-{at}")) for at, db in enumerate((old, new))]
        except UsageError:
            keys = []
            notes.append(f"a run has no column {key}, so closed and new trades fall under changed; see --key")
        has_closed, has_new = (_keep_rows(db, keys and keys[1 - at]) for at, db in enumerate((old, new)))
        files = {
            table: _save(new, f"select {', '.join(column_names(table))} from {table}", Path(folder, table))
            for table in _TAKEN
        }
        changed = {table: path for table, path in files.items() if _differs(old, table, path)}
        rates = {table: path for table, path in changed.items() if table == "input_fx_rate"}
        is_ruled_anew = differences(then.rules, now.rules) or then.separate != now.separate or changed != rates
        steps = (
            ("closed", has_closed, then),
            ("time", then.as_of != now.as_of, replace(then, as_of=now.as_of)),
            ("fx", bool(rates), replace(then, as_of=now.as_of, taken=rates)),
            ("rules", bool(is_ruled_anew), replace(now, taken=changed)),
        )
        totals = [first]
        for done, (cause, has_effect, setting) in enumerate(steps):
            progress.announce(f"Recalculating for {cause}", done / 5)
            try:
                totals.append(_total(old, then, setting, Path(folder)) if has_effect else totals[-1])
            except _UnsupportedError as error:
                totals.append(totals[-1])
                notes.append(f"the step {cause} falls under changed, since {error}")
        progress.announce("Recalculating for changed", 4 / 5)
        totals += [_total(new, now, now, Path(folder)) if has_new else last, last]
    listed = [
        {"cause": cause, "change": after - before}
        for cause, (before, after) in zip(CAUSES, pairwise(totals), strict=True)
    ]
    return listed, [Finding("note", "cause-not-split", note) for note in notes]


def _setting(db: DuckDBPyConnection) -> _Setting:
    (run,) = records(db, "from input_run")
    return _Setting(run["as_of"], stored_rulebook(db), tuple(run["separate_columns"]))


def _save(db: DuckDBPyConnection, query: str, path: Path) -> Path:
    db.execute(f"copy ({query}) to {literal(path_text(path))} (format parquet)")
    return path


def _differs(db: DuckDBPyConnection, table: str, path: Path) -> bool:
    """Where a row stands in its file plays no part."""
    facts = ", ".join(name for name in column_names(table) if not name.startswith("source"))
    own, other = f"select {facts} from {table}", f"select {facts} from read_parquet({file_literal(path)})"
    return bool(one_row(db, f"select exists (({own} except {other}) union all ({other} except {own}))")[0])


def _row_keys(db: DuckDBPyConnection, column: str) -> str:
    """SQL for each input row's id, and the spelling of its value in this column."""
    keyed = keyed_rows(db, f"({sql.query('queries/select/given_rows')})", column, "--key")
    spelled = with_spellings(db, f"select row_id, key as text from ({keyed})")
    return f"select row_id, coalesce(spelling, '') as spelling from {spelled}"


def _save_keys(db: DuckDBPyConnection, key: str, path: Path) -> Path:
    db.execute(f"create or replace temp table row_key as {_row_keys(db, key)}")
    return _save(db, "select spelling from row_key", path)


def _keep_rows(db: DuckDBPyConnection, other_keys: Any) -> bool:
    """Fill the temporary table unshared_row with the rows whose key the other run lacks, and say if there are any."""
    rows = "select 0::bigint as row_id where false"
    if other_keys:
        rows = (
            f"select distinct row_id from row_key anti join read_parquet({file_literal(other_keys)}) using (spelling)"
        )
    return bool(one_row(db, f"create or replace temp table unshared_row as {rows}")[0])


def _total(db: DuckDBPyConnection, own: _Setting, setting: _Setting, folder: Path) -> float:
    """The capital of the run's shared rows under this setting."""
    is_renumbered = bool(basel_numbers(own.rules, setting.rules) or basel_numbers(setting.rules, own.rules))
    if is_renumbered and not release_of(db).keeps_given_words:
        raise _UnsupportedError("the old run did not keep its rows' sector words")
    group = _groups(db, own, setting)
    (currency,), name = one_row(db, "select currency from input_run"), f"step_{os.urandom(8).hex()}"
    load = Scratch(db, folder, setting.rules, setting.as_of, currency, (), Reading(), lambda _: None)
    try:
        start_run(load, None, name)
        # The steps run on further connections, which see no temporary table.
        for table in ("unshared_row", *(f"group_{at}" for at in range(len(setting.separate)) if "group_" in group)):
            db.execute(f"create table kept_{table} as from {table}")
        _copy_rows(db, group)
        files = {table: f"read_parquet({file_literal(path)})" for table, path in setting.taken.items()}
        db.execute(sql.query("queries/close/new_setting", files=files, is_renumbered=is_renumbered))
        spell_names(load)
        calculate(load, ["risk_net"])
        if one_row(db, "select exists (from risk_entry semi join risk_net using (entry_id) where bucket is null)")[0]:
            raise _UnsupportedError("some old rows have no bucket under the new rules")
        calculate(load, ["capital_total"])
        return float(one_row(db, "select coalesce(max(total), 0) from capital_total")[0])
    except duckdb.InvalidInputException:
        if setting.rules is own.rules:
            raise
        raise _UnsupportedError("some old rows cannot be priced under the new rules") from None
    finally:
        with suppress(duckdb.Error):
            db.execute(f"use run; detach database if exists {name}")


def _groups(db: DuckDBPyConnection, own: _Setting, setting: _Setting) -> str:
    """SQL for the netting group of a row `r`."""
    if setting.separate == own.separate:
        return "r.netting_group"
    try:
        for at, column in enumerate(setting.separate):
            db.execute(f"create or replace temp table group_{at} as select distinct * from ({_row_keys(db, column)})")
    except UsageError:
        raise _UnsupportedError("the old run has no column for the new --separate") from None
    values = (
        f"(select min(g.spelling) from kept_group_{at} as g where g.row_id = r.row_id)"
        for at in range(len(setting.separate))
    )
    return f"[{', '.join(values)}]::varchar"


def _copy_rows(db: DuckDBPyConnection, group: str) -> None:
    """The large table is a view, which also keeps its row ids."""
    for table in TABLES.keys() - {*_NOT_COPIED}:
        db.execute(f"insert into {table} select {', '.join(column_names(table))} from run.main.{table}")
    for table in (*SHEET_TABLES, RECORDS):
        own = ", ".join(column_names(table)) + ", rowid as row_id" * (table == RECORDS)
        rows = f"""
            select r.* replace (null::varchar as by_value, {group} as netting_group)
            from (select {own} from run.main.{table}) as r anti join kept_unshared_row using (row_id)
        """
        as_view = f"drop table {table}; create view {table} as select * exclude (row_id), row_id as rowid from ({rows})"
        db.execute(as_view if table == RECORDS else f"insert into {table} {rows}")
