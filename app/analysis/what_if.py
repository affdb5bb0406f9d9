"""`frtb what-if`: a run's capital with rows added or taken out, from its netted amounts. The run is only read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import one_row, records
from frtb.base.findings import list_findings, quoted, refusal, wrong_usage
from frtb.base.spelling import spelling, with_spellings
from frtb.loaders.formats.files import Opener
from frtb.loaders.inputs import load_inputs
from frtb.loaders.layouts.headers import header_score
from frtb.loaders.layouts.survey import Reading, survey_inputs
from frtb.loaders.values.words import fold
from frtb.reports.progress import Progress
from frtb.reports.summary import LISTED, counted
from frtb.store.older import refuse_mixed_rules
from frtb.store.run_ids import is_output

from .candidates import each_candidate
from .explain import keyed_rows
from .scratch import Scratch, calculate, copy_sheet_rows, scratch

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OTHER_WORDS = {"bucket": "given_bucket", "rating": "given_rating"}
"""--without also finds a row by the word that its file gave."""
_CARRIED = ("sbm_bucket", "drc_bucket_total")
"""Stored steps that get rows from the run as soon as they are created."""


def what_if(
    db: DuckDBPyConnection,
    inputs: list[Any],
    reading: Reading,
    progress: Progress,
    each: str | None = None,
    without: Sequence[tuple[str, str]] = (),
) -> dict[str, Any]:
    if not inputs and (each is not None or not without):
        raise wrong_usage("bad-input", "give a file of rows to add" + ", or --without COLUMN=VALUE" * (each is None))
    (before,) = records(db, "from capital_total where portfolio = '(all)'")
    refuse_mixed_rules(db)
    with _removed_rows(db, without):
        if each is not None:
            return {"before": before["total"], "each": each} | _candidates(
                db, inputs, reading, progress, each, without, before["total"]
            )
        with scratch(db, progress, reading) as load:
            _change(
                load, inputs, bool(without), ["capital_total", "capital_charge", "capital_requirement", "audit_finding"]
            )
            # With every row taken out, a run with groups has no total at all.
            (after,) = records(db, "from capital_total") or [{"total": 0.0, "scenario": "high"}]
            return {
                "before": before["total"],
                "after": after["total"],
                "change": after["total"] - before["total"],
                "scenario_before": before["scenario"],
                "scenario_after": after["scenario"],
                "charges": records(db, sql.query("queries/what_if/charges")),
                "findings": counted(
                    *list_findings(db, "(from audit_finding except from run.main.audit_finding)", LISTED)
                ),
            }


def _candidates(
    db: DuckDBPyConnection,
    inputs: list[Any],
    reading: Reading,
    progress: Progress,
    each: str,
    without: Sequence[object],
    before: float,
) -> dict[str, Any]:
    with ExitStack() as stack:
        if without:
            _change(
                stack.enter_context(scratch(db, progress)), [], True, ["capital_total", "capital_charge"], is_whole=True
            )
        (base,) = one_row(db, "select current_database()")
        load = stack.enter_context(scratch(db, progress, reading, by=(each,)))
        _load(load, inputs, bool(without))
        changes, findings = each_candidate(load, base)
        (start,) = one_row(
            db, f"select coalesce(max(total), 0) from {base}.main.capital_total where portfolio = '(all)'"
        )
    rows = [{"key": key, "after": start + change, "change": start + change - before} for key, change in changes.items()]
    return {"candidates": sorted(rows, key=lambda row: (row["after"], row["key"])), "findings": counted(*findings)}


@contextmanager
def _removed_rows(db: DuckDBPyConnection, without: Sequence[tuple[str, str]]) -> Iterator[None]:
    """The temporary table removed_row."""
    db.execute("create temp table removed_row (row_id bigint, entry_id bigint, risk_class varchar, bucket varchar)")
    try:
        for column, value in without:
            (is_netted,) = one_row(db, "select exists (from input_lake)")
            keyed = keyed_rows(db, "risk_row", column, "--without", is_netted)
            if words := _OTHER_WORDS.get(fold(column)):
                keyed = f"select * replace (unnest(list_append(list_distinct([{words}]), key)) as key) from ({keyed})"
            keys = with_spellings(db, f"select distinct key as text from ({keyed})")
            query = sql.query("queries/what_if/removed", keyed=keyed, keys=keys)
            if not one_row(db, query, [spelling(value) or "(blank)"])[0]:
                message = f"no row of the run has {column} {quoted(value)}; `frtb explain RUN --by` lists its values"
                raise refusal("no-such-rows", message)
        yield
    finally:
        db.execute("drop table removed_row")


def _change(load: Scratch, inputs: list[Any], has_removals: bool, wanted: list[str], is_whole: bool = False) -> None:
    """Calculate the buckets that change, or with `is_whole` all, and take the others' figures from the run."""
    db = load.db
    copy_sheet_rows(load, "row_id not in (select row_id from removed_row)")
    if inputs:
        _load(load, inputs, has_removals)
    calculate(load, ["risk_net"])
    db.execute(sql.query("queries/what_if/scope", is_whole=is_whole, has_removals=has_removals))
    calculate(load, wanted, {step: sql.query("queries/what_if/carried", step=step) for step in _CARRIED})


def _load(load: Scratch, inputs: list[Any], is_correction: bool) -> None:
    db = load.db
    with ExitStack() as files:
        opener = Opener(db, files, load.scratch, load.reading.encoding, header_score)
        with_tranches = load.rules.settings["securitisation_sheet"] == "true"
        load_inputs(load, survey_inputs(opener, inputs, load.reading, is_output, with_tranches))
    added = "input_source where source_id > (select max(source_id) from run.main.input_source)"
    if not one_row(db, f"select count(*) from {added} and rows_read > rows_left_out and layout != 'FX rates'")[0]:
        raise refusal("no-usable-sheet", "no added file has a usable sheet with rows of positions or sensitivities")
    if not is_correction:
        db.execute(sql.query("queries/what_if/already_there"))
