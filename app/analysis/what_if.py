"""`frtb what-if`: a run's capital with rows added, from its netted amounts. The run itself is only read."""

from __future__ import annotations

from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import one_row, records
from frtb.base.findings import list_findings, refusal
from frtb.loaders.checks.names import unify_names
from frtb.loaders.context import Load
from frtb.loaders.formats.files import Opener
from frtb.loaders.inputs import load_inputs
from frtb.loaders.layouts.headers import header_score
from frtb.loaders.layouts.survey import Reading, survey_inputs
from frtb.reports.progress import Progress
from frtb.reports.summary import LISTED, counted, summary
from frtb.store.run_ids import is_output
from frtb.store.workers import create_steps

from .scratch import copy_sheet_rows, scratch

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


_CARRIED = ("risk_net", "sbm_bucket", "drc_bucket_total")
"""Stored steps that get rows from the run as soon as they are created."""


def what_if(db: DuckDBPyConnection, inputs: list[Any], reading: Reading, progress: Progress) -> dict[str, Any]:
    figures = summary(db)
    with scratch(db, progress, reading) as load:
        copy_sheet_rows(db)
        _load(load, inputs)
        steps = sql.needed_for(["capital_total", "capital_charge", "capital_requirement", "audit_finding"])
        create_steps(db, steps, load.shape, progress.announce, partial(_carry_over, load))
        (total,) = records(db, "from capital_total")
        charges = records(db, sql.query("queries/what_if/charges", is_format_1=figures["format_version"] == 1))
        findings = list_findings(db, "(from audit_finding except from run.main.audit_finding)", LISTED)
    return _answer(figures, total, charges) | {"findings": counted(*findings)}


def _carry_over(load: Load, step: str) -> None:
    if step == "risk_sheet_row":
        load.db.execute(sql.query("queries/what_if/scope"))
        unify_names(load, ("risk_sheet_row", "name"))
    elif step in _CARRIED:
        load.db.execute(f"insert into {step} {sql.query('queries/what_if/carried', step=step)}")


def _load(load: Load, inputs: list[Any]) -> None:
    db = load.db
    with ExitStack() as files:
        opener = Opener(db, files, load.scratch, load.reading.encoding, header_score)
        load_inputs(
            load,
            survey_inputs(
                opener, inputs, load.reading, is_output, load.rules.settings["securitisation_sheet"] == "true"
            ),
        )
    added = "input_source where source_id > (select max(source_id) from run.main.input_source)"
    if not one_row(db, f"select count(*) from {added} and rows_read > rows_left_out and layout != 'FX rates'")[0]:
        raise refusal("no-usable-sheet", "no added file has a usable sheet with rows of positions or sensitivities")
    db.execute(f"""
        insert into input_finding (level, code, message, file)
        select distinct 'warning', 'already-in-run', 'the run already has this file; its rows now count twice', file
        from {added} and input_table != 'input_fx_rate' and sha256 in (select sha256 from run.main.input_source)
    """)


def _answer(figures: dict[str, Any], total: dict[str, Any], charges: list[dict[str, Any]]) -> dict[str, Any]:
    """Each side's charges are those of its own binding scenario, so that they add up to its total."""
    return {
        "before": figures["total"],
        "after": total["total"],
        "change": total["total"] - figures["total"],
        "scenario_before": figures["sbm"]["scenario"],
        "scenario_after": total["scenario"],
        "charges": charges,
    }
