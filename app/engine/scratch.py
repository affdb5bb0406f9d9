"""Calculate a changed book in a database of its own, from what a run stored. The run itself is only read."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from frtb import sql
from frtb.base.database import one_row, records
from frtb.loaders.context import Load
from frtb.loaders.layouts.survey import Reading
from frtb.loaders.rules.folder import stored_rulebook
from frtb.loaders.schema import ROW_TABLES, column_names
from frtb.reports.progress import Progress
from frtb.store.skeleton import start_run
from frtb.store.workers import fill_steps

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_COPIED = (
    "input_source",
    "input_column",
    "input_parameter",
    "input_fx_rate",
    "input_spelling",
    "input_unit",
    "input_adjustment",
)
SHEET_TABLES = ROW_TABLES[1:]


@dataclass
class Scratch(Load):
    calculated: set[str] = field(default_factory=set)
    """The steps that have their rows."""


@contextmanager
def scratch(
    db: DuckDBPyConnection,
    progress: Progress,
    reading: Reading | None = None,
    keeps_groups: bool = True,
    by: tuple[str, ...] = (),
) -> Iterator[Scratch]:
    """The connection uses the new database, which has the run's rules and sources but as yet none of its rows."""
    (before,) = one_row(db, "select current_database()")
    db.execute("use run")
    (run,), rules = records(db, "from input_run"), stored_rulebook(db)
    separate = tuple(run["separate_columns"]) if keeps_groups else ()
    name = f"trial_{os.urandom(8).hex()}"
    with tempfile.TemporaryDirectory(prefix="frtb-") as folder, progress.following(db):
        try:
            load = Scratch(
                db, Path(folder), rules, run["as_of"], run["currency"], by, reading or Reading(), progress.announce
            )
            load.separate, load.is_what_if = separate, True
            start_run(load, None, name)
            for table in _COPIED:
                db.execute(f"insert into {table} select {', '.join(column_names(table))} from run.main.{table}")
            limits = ", ".join(column_names("input_limit"))
            db.execute("insert into input_adjusted_row from run.main.input_adjusted_row where row_id < 0")
            db.execute(f"insert into input_limit select {limits} from run.main.input_limit where portfolio = '(all)'")
            for table in ("input_issuer", "input_issuer_fault", "input_constituent") if reading else ():
                db.execute(f"insert into {table} select {', '.join(column_names(table))} from run.main.{table}")
            # Here the risk tables' row ids start again from 0, with the added rows.
            db.execute("update input_source set first_row_id = null where first_row_id >= 0")
            yield load
        finally:
            db.execute(f"use {before}; detach database if exists {name}")


def copy_sheet_rows(load: Scratch, condition: str = "true") -> None:
    """Workbook rows are calculated anew, since curvature and the same-Sector rule look across rows."""
    group = "netting_group" if load.separate else "'(all)'"
    for table in SHEET_TABLES:
        own = ", ".join(name for name in column_names(table) if name not in ("by_value", "netting_group"))
        rows = f"select {own}, {group} as netting_group from run.main.{table} where {condition}"
        load.db.execute(f"insert into {table} by name {rows}")


def calculate(load: Scratch, wanted: Sequence[str], carried: Mapping[str, str] | None = None) -> None:
    """Fill these steps and those that they read, unless they have been. A stored step in `carried` also gets the
    rows of that query, before any other reads it."""

    def carry(step: str) -> None:
        if carried and step in carried:
            load.db.execute(f"insert into {step} by name {carried[step]}")

    steps = [step for step in sql.needed_for(wanted) if step.name not in load.calculated]
    fill_steps(load.db, steps, lambda stage, _: load.announce(stage), carry)
    load.calculated.update(step.name for step in steps)


def carry_netted(load: Scratch, wanted: Sequence[str], net: str) -> None:
    """Calculate these steps with further rows of risk_net, and with the run's entries for them."""
    entries = f"from run.main.risk_entry where entry_id in (select entry_id from ({net}))"
    calculate(load, wanted, {"risk_entry": entries, "risk_net": net})


def netted_capital(db: DuckDBPyConnection, progress: Progress) -> float:
    """What a run with groups would need as one book."""
    with scratch(db, progress, keeps_groups=False) as load:
        copy_sheet_rows(load)
        netted = """
            select portfolio, '(all)' as netting_group, entry_id, exact_sum(amount) as amount from run.main.risk_net
            where portfolio = '(all)' and entry_id >= 0 group by all
        """
        carry_netted(load, ["capital_total"], netted)
        return float(one_row(db, "select total from capital_total")[0])


def unadjusted_capital(db: DuckDBPyConnection) -> float:
    with scratch(db, Progress()) as load:
        copy_sheet_rows(load)
        db.execute("delete from input_adjusted_row")
        carry_netted(load, ["capital_total"], sql.query("queries/close/unadjusted"))
        return float(one_row(db, "select total from capital_total")[0])
