"""`frtb what-if`: a run's capital with rows added or taken out, from its netted amounts. The run is only read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import one_row, records
from frtb.base.findings import Finding, list_findings, quoted, refusal, wrong_usage
from frtb.engine.entries import settle_entries
from frtb.engine.scratch import Scratch, calculate, copy_sheet_rows, scratch
from frtb.engine.selection import select_rows
from frtb.loaders.formats.files import Opener
from frtb.loaders.inputs import load_inputs
from frtb.loaders.layouts.headers import header_score
from frtb.loaders.layouts.survey import Reading, survey_inputs
from frtb.loaders.rules.folder import stored_rulebook
from frtb.loaders.values.kinds import Conventions
from frtb.loaders.values.vocabularies import Words
from frtb.reports.progress import Progress
from frtb.reports.summary import LISTED, counted, read_limits
from frtb.store.older import refuse_mixed_rules
from frtb.store.run_ids import is_output

from .candidates import each_candidate

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_CARRIED = ("sbm_bucket", "drc_bucket_total")
"""Stored steps that get rows from the run as soon as they are created."""


def what_if(
    db: DuckDBPyConnection,
    inputs: list[Any],
    reading: Reading,
    progress: Progress,
    each: str | None = None,
    without: Sequence[tuple[str, str]] = (),
    accepted: tuple[str, ...] = (),
) -> dict[str, Any]:
    if not inputs and (each is not None or not without):
        raise wrong_usage("bad-input", "give a file of rows to add" + ", or --without COLUMN=VALUE" * (each is None))
    (before,) = records(db, "from capital_total where portfolio = '(all)'")
    refuse_mixed_rules(db)
    with _removed_rows(db, without), ExitStack() as stack:
        if each is not None and without:
            _change(stack.enter_context(scratch(db, progress)), True, ["capital_total"], is_whole=True)
        (base,) = one_row(db, "select current_database()")
        load = stack.enter_context(scratch(db, progress, reading, by=() if each is None else (each,)))
        load.accepted = accepted
        kept = db.execute(sql.query("queries/what_if/kept_deltas")).fetchall() if without else []
        load.findings += [Finding("warning", "curvature-keeps-delta", *row) for row in kept]
        load.store_findings()
        if each is not None:
            _load(load, inputs, bool(without))
            return {"before": before["total"], "each": each} | _candidates(load, base, before["total"])
        _change(load, bool(without), ["capital_total", "capital_charge", "audit_finding"], inputs)
        # With every row taken out, there is no total at all.
        (after,) = records(db, "from capital_total") or [{"total": 0.0, "scenario": "high"}]
        return {
            "before": before["total"],
            "after": after["total"],
            "change": after["total"] - before["total"],
            "scenario_before": before["scenario"],
            "scenario_after": after["scenario"],
            "charges": records(db, sql.query("queries/what_if/charges")),
            "limits": read_limits(db),
            "findings": counted(*list_findings(db, "(from audit_finding except from run.main.audit_finding)", LISTED)),
        }


def _candidates(load: Scratch, base: str, before: float) -> dict[str, Any]:
    changes, findings = each_candidate(load, base)
    whole = f"select coalesce(max(total), 0) from {base}.main.capital_total where portfolio = '(all)'"
    (start,) = one_row(load.db, whole)
    rows = [{"key": key, "after": start + change, "change": start + change - before} for key, change in changes.items()]
    return {"candidates": sorted(rows, key=lambda row: (row["after"], row["key"])), "findings": counted(*findings)}


@contextmanager
def _removed_rows(db: DuckDBPyConnection, without: Sequence[tuple[str, str]]) -> Iterator[None]:
    """The temporary table removed_row."""
    conventions = Conventions(Words(stored_rulebook(db)), as_of=one_row(db, "select as_of from input_run")[0])
    select_rows(db, [(line, *condition) for line, condition in enumerate(without)], "--without", conventions)
    lines = {line for (line,) in db.execute("select distinct line from selected_row").fetchall()}
    for column, value in (condition for line, condition in enumerate(without) if line not in lines):
        message = f"no row of the run has {column} {quoted(value)}; `frtb explain RUN --by` lists its values"
        is_constituent = one_row(
            db, "select exists (from risk_entry where index_name is not null and name = ?)", [value]
        )
        raise refusal("no-such-rows", message + ", but a constituent goes only with its index" * is_constituent[0])
    db.execute("create temp table removed_row as select distinct row_id, entry_id from selected_row")
    try:
        yield
    finally:
        db.execute("drop table removed_row")


def _change(
    load: Scratch, has_removals: bool, wanted: list[str], inputs: Sequence[Any] = (), is_whole: bool = False
) -> None:
    """Calculate the buckets that change, or with `is_whole` all, and take the others' figures from the run."""
    copy_sheet_rows(load, "row_id not in (select row_id from removed_row)")
    if inputs:
        _load(load, inputs, has_removals)
    settle_entries(load, partial(calculate, load))
    calculate(load, ["risk_net"])
    load.db.execute(sql.query("queries/what_if/scope", is_whole=is_whole, has_removals=has_removals))
    calculate(load, wanted, {step: sql.query("queries/what_if/carried", step=step) for step in _CARRIED})


def _load(load: Scratch, inputs: Sequence[Any], is_correction: bool) -> None:
    db = load.db
    with ExitStack() as files:
        opener = Opener(db, files, load.scratch, load.reading.encoding, header_score)
        with_tranches = load.rules.settings["securitisation_sheet"] == "true"
        load_inputs(load, survey_inputs(opener, inputs, load.reading, is_output, with_tranches))
    added = "input_source where source_id > (select max(source_id) from run.main.input_source)"
    has_rows = "rows_read > rows_left_out and (first_row_id is not null or input_table = 'input_parameter')"
    if not one_row(db, f"select count(*) from {added} and {has_rows}")[0]:
        raise refusal("no-usable-sheet", "no added file has a usable sheet with rows of positions or sensitivities")
    if not is_correction:
        db.execute(sql.query("queries/what_if/already_there"))
