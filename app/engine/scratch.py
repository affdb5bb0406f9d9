"""Calculate a changed book in a database of its own. The run itself is only read.

`calculating_again` is the plain way, from the stored rows. `from_netted` is its shortcut for when the rules and the
date stay: the risk tables' net amounts are carried over, and only added rows and workbook rows pass the early steps.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from frtb import sql
from frtb.base.database import one_row
from frtb.loaders.context import Load
from frtb.loaders.layouts.reading import Reading
from frtb.loaders.schema import ROW_TABLES, column_names
from frtb.reports.progress import Progress
from frtb.sql.ids import is_of_risk_table, is_of_workbook
from frtb.store.skeleton import start_run

from .steps import Steps
from .stored_rows import Change, Setting, copy_rows, copy_tables, setting_of

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_COPIED = ("input_source", "input_column", "input_parameter", "input_fx_rate", "input_spelling", "input_unit")


@dataclass
class Scratch:
    load: Load
    steps: Steps

    @property
    def total(self) -> float:
        """The capital of the changed book, which is 0 if every row is taken out."""
        self.steps.calculate(["capital_total"])
        whole = "select coalesce(max(total), 0) from capital_total where portfolio = '(all)'"
        return float(one_row(self.load.db, whole)[0])


@contextmanager
def _scratch(db: DuckDBPyConnection, setting: Setting, reading: Reading, progress: Progress) -> Iterator[Scratch]:
    (before,), name = one_row(db, "select current_database()"), f"trial_{os.urandom(8).hex()}"
    with tempfile.TemporaryDirectory(prefix="frtb-") as folder, progress.following(db):
        try:
            load = setting.load(db, Path(folder), reading, progress.announce)
            start_run(load, None, name)
            yield Scratch(load, Steps(db, lambda stage, _: progress.announce(stage)))
        finally:
            db.execute(f"use {before}; detach database if exists {name}")


@contextmanager
def calculating_again(db: DuckDBPyConnection, own: Setting, setting: Setting, change: Change) -> Iterator[Scratch]:
    """The run's rows, less some, under this setting. The connection uses the new database meanwhile."""
    with _scratch(db, setting, Reading(), Progress()) as scratch:
        copy_rows(scratch.load, "run", own, replace(change, keeps_ids=True))
        yield scratch


@contextmanager
def from_netted(
    db: DuckDBPyConnection,
    progress: Progress,
    reading: Reading | None = None,
    keeps_groups: bool = True,
    by: tuple[str, ...] = (),
) -> Iterator[Scratch]:
    """The new database has the run's rules and sources, but as yet none of its rows."""
    own = setting_of(db)
    setting = replace(own, by=by, separate=own.separate if keeps_groups else ())
    with _scratch(db, setting, reading or Reading(), progress) as scratch:
        scratch.load.is_what_if = True
        reference = (
            ("input_issuer", "input_issuer_fault", "input_constituent", "input_constituent_fault") if reading else ()
        )
        copy_tables(db, "run", [*_COPIED, "input_adjustment", *reference])
        db.execute(f"insert into input_adjusted_row from run.main.input_adjusted_row where {is_of_workbook('row_id')}")
        # Here the risk tables' row ids start again from 0, with the added rows.
        db.execute(f"update input_source set first_row_id = null where {is_of_risk_table('first_row_id')}")
        yield scratch


def copy_sheet_rows(load: Load, condition: str = "true") -> None:
    """Workbook rows are calculated anew, since curvature and the same-Sector rule look across rows."""
    group = "netting_group" if load.separate else "'(all)'"
    for table in ROW_TABLES[1:]:
        own = ", ".join(name for name in column_names(table) if name not in ("by_value", "netting_group"))
        rows = f"select {own}, {group} as netting_group from run.main.{table} where {condition}"
        load.db.execute(f"insert into {table} by name {rows}")


def carry_netted(steps: Steps, wanted: Sequence[str], net: str) -> None:
    """Calculate these steps with further rows of risk_net, and with the run's entries for them."""
    steps.carry("risk_entry", f"from run.main.risk_entry where entry_id in (select entry_id from ({net}))")
    steps.carry("risk_net", net)
    steps.calculate(wanted)


def netted_capital(db: DuckDBPyConnection, progress: Progress) -> float:
    """What a run with groups would need as one book."""
    with from_netted(db, progress, keeps_groups=False) as scratch:
        copy_sheet_rows(scratch.load)
        carry_netted(scratch.steps, ["risk_net"], sql.query("queries/close/one_book"))
        return scratch.total


def unadjusted_capital(db: DuckDBPyConnection) -> float:
    with from_netted(db, Progress()) as scratch:
        copy_sheet_rows(scratch.load)
        db.execute("delete from input_adjusted_row")
        carry_netted(scratch.steps, ["risk_net"], sql.query("queries/close/unadjusted"))
        return scratch.total
