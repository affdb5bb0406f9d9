"""`frtb what-if`: a run's capital with rows added or taken out, from its netted amounts. The run is only read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import has_rows, one_row, records
from frtb.base.findings import list_findings, quoted, refusal, wrong_usage
from frtb.base.spelling import with_spellings
from frtb.engine.earlier_reading import say_what_is_unknown, with_earlier
from frtb.engine.entries import settle_entries
from frtb.engine.scratch import Scratch, copy_sheet_rows, from_netted
from frtb.engine.selection import keyed_rows, select_rows
from frtb.loaders.context import Load
from frtb.loaders.formats.files import Opener
from frtb.loaders.inputs import load_inputs
from frtb.loaders.layouts.headers import header_score
from frtb.loaders.layouts.reading import Reading
from frtb.loaders.layouts.survey import survey_inputs
from frtb.loaders.rules.folder import stored_rulebook
from frtb.loaders.schema import ROW_TABLES, WHOLE
from frtb.loaders.values.kinds import Conventions
from frtb.loaders.values.vocabularies import Words
from frtb.reports.edges import crossed_edges, sides_query
from frtb.reports.progress import Progress
from frtb.reports.summary import LISTED, counted, read_limits
from frtb.reports.trace import choose_portfolio
from frtb.store.older import refuse_mixed_rules
from frtb.store.run_ids import is_output

from .candidates import Outcome, net_added, net_removed, outcomes
from .desk_group import join_desks_group
from .sizing import refuse_unscalable, search_sizes

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_CARRIED = ("sbm_bucket", "drc_bucket_total")
"""Stored steps that get rows from the run as soon as they are created."""
_IS_KEPT = "row_id not in (select row_id from removed_row)"
_IS_WITHIN = "by_value in (select by_value from run.main.risk_membership where portfolio = getvariable('portfolio'))"


@dataclass(frozen=True)
class Question:
    inputs: Sequence[Any]
    reading: Reading
    each: str | None = None
    without: Sequence[tuple[str, str]] = ()
    accepted: tuple[str, ...] = ()
    portfolio: str = WHOLE
    without_each: str | None = None
    size: bool = False


def what_if(db: DuckDBPyConnection, asked: Question, progress: Progress) -> dict[str, Any]:
    _check_usage(asked)
    totals = {row["portfolio"]: row for row in records(db, "from capital_total order by 1")}
    asked = replace(asked, portfolio=choose_portfolio(asked.portfolio, list(totals)))
    if asked.inputs:
        asked = replace(asked, reading=with_earlier(asked.reading, db, "run", replaced=["fx"]))
    db.execute("set variable portfolio = ?", [asked.portfolio])
    refuse_mixed_rules(db)
    with _removed_rows(db, asked):
        if asked.size:
            return _sizes(db, asked, totals[asked.portfolio]["total"], progress)
        if asked.each is None and asked.without_each is None:
            return _one_change(db, asked, totals[asked.portfolio], progress)
        return _candidates(db, asked, totals[asked.portfolio]["total"], progress)


def _check_usage(asked: Question) -> None:
    if asked.without_each is not None and (asked.inputs or asked.each is not None or asked.size):
        raise wrong_usage("bad-option", "--without-each takes rows out, and goes with no file, --each or --size")
    if asked.inputs or asked.without_each is not None:
        return
    if asked.each is not None or asked.size:
        raise wrong_usage("bad-input", "give a file of rows to add")
    if not asked.without:
        message = "give a file of rows to add, or --without COLUMN=VALUE"
        if asked.reading.static_data:
            message += "; to calculate the run's own rows under other tables, use `frtb rerun`"
        raise wrong_usage("bad-input", message)


def _one_change(db: DuckDBPyConnection, asked: Question, before: dict[str, Any], progress: Progress) -> dict[str, Any]:
    with from_netted(db, progress, asked.reading) as scratch:
        _start(scratch.load, asked)
        db.execute(sql.query("queries/what_if/limits"))
        _change(scratch, asked, ["capital_total", "capital_charge", "audit_finding"])
        # With every row taken out, there is no total at all.
        (after,) = records(db, "from capital_total") or [{"total": 0.0, "scenario": "high"}]
        return {
            "before": before["total"],
            "after": after["total"],
            "change": after["total"] - before["total"],
            "scenario_before": before["scenario"],
            "scenario_after": after["scenario"],
            "charges": records(db, sql.query("queries/what_if/charges")),
            "edges_crossed": crossed_edges(db, sides_query("run"), asked.portfolio)[WHOLE],
            "limits": [limit | {"portfolio": asked.portfolio} for limit in read_limits(db)],
            "findings": counted(*list_findings(db, "(from audit_finding except from run.main.audit_finding)", LISTED)),
        }


@contextmanager
def _on_one_base(
    db: DuckDBPyConnection, asked: Question, before: float, progress: Progress
) -> Iterator[tuple[Scratch, str, float]]:
    """Candidates are changes to one base: the run, or what is left of it.

    Yields the database for the candidates, the name of the base's, and the base's capital.
    """
    with ExitStack() as stack:
        start = before
        if asked.without or asked.portfolio != WHOLE:
            left = stack.enter_context(from_netted(db, progress))
            _change(left, replace(asked, inputs=()), ["capital_total"], is_whole=True)
            start = left.total if asked.without else before
        (base,) = one_row(db, "select current_database()")
        by = () if asked.each is None else (asked.each,)
        scratch = stack.enter_context(from_netted(db, progress, asked.reading, by=by))
        _start(scratch.load, asked)
        yield scratch, base, start


def _candidates(db: DuckDBPyConnection, asked: Question, before: float, progress: Progress) -> dict[str, Any]:
    needs_each_alone = asked.without_each is not None and _store_candidates(db, asked)
    with _on_one_base(db, asked, before, progress) as (scratch, base, start):
        if asked.each is not None:
            _load(scratch.load, asked)
            findings = net_added(scratch, base)
            found = outcomes(scratch, base)
        else:
            findings = list_findings(db, "input_finding", LISTED)
            keys = [key for (key,) in db.execute("select distinct candidate from candidate_row").fetchall()]
            if needs_each_alone:
                found = {key: _without_one(db, asked, key, base, start) for key in keys}
            else:
                net_removed(scratch, base)
                found = dict.fromkeys(keys, Outcome(0.0, [])) | outcomes(scratch, base)
    rows = [{"key": key, **_figures(outcome, start, before)} for key, outcome in found.items()]
    column = {"each": asked.each} if asked.without_each is None else {"without_each": asked.without_each}
    return {"before": before, "start": start, **column, "candidates": _ranked(rows), "findings": counted(*findings)}


def _sizes(db: DuckDBPyConnection, asked: Question, before: float, progress: Progress) -> dict[str, Any]:
    with _on_one_base(db, asked, before, progress) as (scratch, base, start):
        _load(scratch.load, asked)
        if asked.each is None:
            db.execute(sql.query("queries/each/one_candidate", tables=ROW_TABLES))
        refuse_unscalable(scratch.load, base)
        findings = net_added(scratch, base)
        searches = search_sizes(scratch, base, start)
    rows = [
        {"key": key, "size": search.best, **_figures(search.tried[search.best], start, before), **search.shape()}
        for key, search in searches.items()
    ]
    answer = {"before": before, "start": start, "findings": counted(*findings)}
    if asked.each is not None:
        return answer | {"each": asked.each, "candidates": _ranked(rows)}
    return answer | {name: value for name, value in rows[0].items() if name != "key"}


def _figures(outcome: Outcome, start: float, before: float) -> dict[str, Any]:
    after = start + outcome.change
    return {
        "after": after,
        "change": after - before,
        "own_change": outcome.change,
        "edges_crossed": outcome.edges_crossed,
    }


def _ranked(candidates: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return sorted(candidates, key=lambda row: (row["after"], row["key"]))


def _store_candidates(db: DuckDBPyConnection, asked: Question) -> bool:
    """Fill the temporary table candidate_row. Returns whether the workbook rules that look across rows apply."""
    rows = f"(from ({sql.query('queries/select/given_rows')}) where {_within(asked)} and {_IS_KEPT})"
    keyed = keyed_rows(db, rows, asked.without_each or "", "--without-each")
    spelled = with_spellings(db, f"select row_id, given_entry_id as entry_id, key as text from ({keyed})")
    db.execute(sql.query("queries/what_if/candidate_rows", spelled=spelled))
    across = "select exists (from input_girr_position) or exists (from input_csr_sensitivity)"
    return bool(one_row(db, across)[0])


def _without_one(db: DuckDBPyConnection, asked: Question, key: str, base: str, start: float) -> Outcome:
    db.execute("create or replace temp table removed_anyway as from removed_row")
    db.execute("insert into removed_row select row_id, entry_id from candidate_row where candidate = ?", [key])
    with from_netted(db, Progress()) as scratch:
        _change(scratch, asked, ["capital_total"])
        db.execute("create or replace temp table removed_row as from removed_anyway")
        return Outcome(scratch.total - start, crossed_edges(db, sides_query(base), WHOLE)[WHOLE])


def _within(asked: Question) -> str:
    return "true" if asked.portfolio == WHOLE else _IS_WITHIN


@contextmanager
def _removed_rows(db: DuckDBPyConnection, asked: Question) -> Iterator[None]:
    """The temporary table removed_row."""
    conventions = Conventions(Words(stored_rulebook(db)), as_of=one_row(db, "select as_of from input_run")[0])
    select_rows(db, [(line, *condition) for line, condition in enumerate(asked.without)], "--without", conventions)
    lines = {line for (line,) in db.execute("select distinct line from selected_row").fetchall()}
    for column, value in (condition for line, condition in enumerate(asked.without) if line not in lines):
        message = f"no row of the run has {column} {quoted(value)}; `frtb explain RUN --by` lists its values"
        if has_rows(db, "risk_entry where index_name is not null and name = ?", [value]):
            message += ", but a constituent goes only with its index"
        raise refusal("no-such-rows", message)
    db.execute("create temp table removed_row as select distinct row_id, entry_id from selected_row")
    try:
        yield
    finally:
        db.execute("drop table removed_row")


def _start(load: Load, asked: Question) -> None:
    load.accepted = asked.accepted
    if asked.without:
        load.report_query(sql.query("queries/what_if/kept_deltas"))
    for flag in () if asked.inputs else asked.reading.static_data:
        load.report("warning", "flag-not-used", f"--{flag} is for added rows, and there are none; use `frtb rerun`")
    load.store_findings()


def _change(scratch: Scratch, asked: Question, wanted: list[str], is_whole: bool = False) -> None:
    """Calculate the buckets that change, or with `is_whole` all, and take the others' figures from the run."""
    load, steps = scratch.load, scratch.steps
    copy_sheet_rows(load, f"{_within(asked)} and {_IS_KEPT}")
    if asked.inputs:
        _load(load, asked)
    settle_entries(load, steps)
    steps.calculate(["risk_net"])
    has_removals = has_rows(load.db, "removed_row")
    is_whole = is_whole or asked.portfolio != WHOLE
    load.db.execute(
        sql.query("queries/what_if/scope", is_whole=is_whole, has_removals=has_removals, within=_within(asked))
    )
    for step in _CARRIED:
        steps.carry(step, sql.query("queries/what_if/carried", step=step))
    steps.calculate(wanted)


def _load(load: Load, asked: Question) -> None:
    db = load.db
    say_what_is_unknown(load, "run", asked.reading)
    with ExitStack() as files:
        opener = Opener(db, files, load.scratch, load.reading.encoding, header_score)
        with_tranches = load.rules.settings["securitisation_sheet"] == "true"
        load_inputs(load, survey_inputs(opener, asked.inputs, load.reading, is_output, with_tranches))
    if asked.portfolio != WHOLE and load.separate:
        join_desks_group(load, asked.portfolio)
    added = "input_source where source_id > (select max(source_id) from run.main.input_source)"
    is_filled = "rows_read > rows_left_out and (first_row_id is not null or input_table = 'input_parameter')"
    if not has_rows(db, f"{added} and {is_filled}"):
        raise refusal("no-usable-sheet", "no added file has a usable sheet with rows of positions or sensitivities")
    if not asked.without:
        load.report_query(sql.query("queries/what_if/already_there"))
