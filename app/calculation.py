"""A run from start to finish: load, calculate, record, report."""

from __future__ import annotations

import inspect
import tempfile
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from datetime import date
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec

from frtb import sql
from frtb.analysis.previous import Previous, check_against, find_previous, store_previous
from frtb.base import limits
from frtb.base.connection import connect, explained_failures
from frtb.base.findings import Finding, InputError, list_findings, one_of, refusal, wrong_usage
from frtb.base.rulebook import Rulebook
from frtb.engine.adjustments import adjust
from frtb.engine.entries import settle_entries
from frtb.engine.scratch import netted_capital, unadjusted_capital
from frtb.loaders.context import Load
from frtb.loaders.formats.files import Opener
from frtb.loaders.inputs import load_inputs
from frtb.loaders.layouts.headers import header_score
from frtb.loaders.layouts.survey import Survey, survey_inputs
from frtb.loaders.rules.folder import read_rulebook
from frtb.reports.overview import read_overview
from frtb.reports.progress import Progress
from frtb.reports.summary import to_json
from frtb.store import record
from frtb.store.run_folder import earlier_run, replacing
from frtb.store.run_ids import DATABASE, OUTPUTS, PAGE, SUMMARY, WORKBOOK, is_output
from frtb.store.skeleton import show_labels, start_run
from frtb.store.workers import fill_steps, workers

from . import options
from .job import Job, read_job
from .options import Maps, Pairs, PathLike
from .result import Run

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_Given = ParamSpec("_Given")


def _with_job(function: Callable[_Given, Run]) -> Callable[_Given, Run]:
    """Fill in the arguments that were not given from the job file, if there is one."""

    @wraps(function)
    def filled(*listed: _Given.args, **named: _Given.kwargs) -> Run:
        given = inspect.signature(function).bind(*listed, **named).arguments
        call: Callable[..., Run] = function
        return call(**with_job(given))

    return filled


def with_job(given: Mapping[str, Any]) -> dict[str, Any]:
    if given.get("job") is None or isinstance(given["job"], Job):
        return dict(given)
    known = inspect.signature(run).parameters.keys() - {"job", "progress"}
    return read_job(
        Path(given["job"]), {key: value for key, value in given.items() if value is not None}, sorted(known)
    )


@_with_job
def run(
    inputs: Any = None,
    *,
    job: PathLike | Job | None = None,
    out: PathLike | None = None,
    as_of: date | str | None = None,
    rules: PathLike | None = None,
    set: Mapping[str, object] | None = None,
    currency: str | None = None,
    by: str | Sequence[str] | None = None,
    separate: str | Sequence[str] | None = None,
    report: bool = True,
    strict: bool = False,
    map: Maps | None = None,
    lookup: Pairs | None = None,
    all_dates: bool = False,
    unit: Pairs | None = None,
    issuers: Any = None,
    constituents: Any = None,
    adjustments: Any = None,
    limits: Any = None,
    previous: PathLike | Run | None = None,
    jump_ratio: float = 3,
    jump_share: float = 0.01,
    fx: Any = None,
    fx_per: str | None = None,
    engine: str = "duckdb",
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    memory: str | None = None,
    threads: int | None = None,
    accept: str | Sequence[str] = (),
    progress: Progress | None = None,
) -> Run:
    """Calculate capital from a file, a folder, a DataFrame or anything with an Arrow stream, or a list of them.

    The arguments are the flags of `frtb run`. The run stays in memory unless `out` names a folder.
    Refused input raises InputError, and leaves an earlier run in that folder whole.
    """
    listed, day = options.as_list([] if inputs is None else inputs), options.as_of_date(as_of)
    code = options.currency_code("USD" if currency is None else currency)
    levels, groups = options.column_names(by), options.column_names(separate)
    beside = {"issuers": issuers, "constituents": constituents, "adjustments": adjustments, "limits": limits}
    reading = options.reading(map, fx, decimal, dates, encoding, engine, all_dates, lookup, unit, fx_per, **beside)
    resources, jump = options.resources(memory, threads), options.jump(jump_ratio, jump_share)
    chosen = None if rules is None else read_rulebook(rules if isinstance(rules, str) else Path(rules), set)
    progress = progress or Progress()
    folder = None if out is None else Path(out)

    with explained_failures(str(folder) if folder else None), ExitStack() as stack:
        last = None if previous is None else find_previous(_folder_of(previous), day, *jump)
        if folder is None:
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="frtb-")))
            db = connect(None, resources)
        else:
            names = OUTPUTS if report else (DATABASE, SUMMARY)
            scratch = stack.enter_context(replacing(folder, names, partial(earlier_run, folder, names)))
            db = stack.enter_context(connect(scratch / "spill", resources))
        stack.enter_context(progress.following(db))

        with ExitStack() as files:
            opener = Opener(db, files, scratch, reading.encoding, header_score)
            survey = survey_inputs(opener, listed, reading, is_output, _has_tranches(chosen, set))
            if folder is not None:
                _refuse_own_outputs(survey, folder)
            rulebook = chosen or read_rulebook(survey.default_rules(), set)
            load = Load(db, scratch, rulebook, day, code, levels, reading, progress.announce, separate=groups)
            load.accepted, load.is_dated = tuple(sorted({*options.several_of(accept)})), as_of is not None
            if currency is None and (notice := rulebook.notice("own-currency", day)):
                message = (
                    f"amounts are taken to be in {code}; {notice['message']}, so give --currency {notice['value']}"
                )
                load.findings.append(Finding(notice["level"], notice["code"], message))
            start_run(load, folder and scratch / DATABASE)
            with workers(db) as start:
                rule_digests = start(record.rule_digests)
                load_inputs(load, survey)
                digests = rule_digests.result()
        _calculate(load, last, strict, job if isinstance(job, Job) else None, digests, progress)
        figures = record.sealed_summary(db)
        if folder is not None:
            _write_outputs(db, scratch, figures, report, progress)
    return Run(figures, folder.absolute() if folder else db)


def draft_map(file: Any, purpose: str = "inputs", *, encoding: str | None = None) -> str:
    """A first map for a file or a DataFrame, as `frtb map` prints it. `purpose` is its --for."""
    from frtb.analysis import drafts

    if purpose not in drafts.LAYOUTS:
        raise wrong_usage("bad-option", f"a map is for {one_of(drafts.LAYOUTS)}")
    return drafts.draft_map(file, purpose, options.reading(encoding=encoding))


def _calculate(
    load: Load, previous: Previous | None, is_strict: bool, job: Job | None, digests: record.Digests, progress: Progress
) -> None:
    db = load.db
    filled: list[sql.Step] = []

    def calculate(wanted: Sequence[str]) -> None:
        steps = [step for step in sql.needed_for(wanted) if step not in filled]
        fill_steps(db, steps, progress.announce)
        filled.extend(steps)

    with workers(db) as start:
        labels = start(show_labels)
        settle_entries(load, calculate)
        is_adjusted = adjust(load)
        if previous:
            store_previous(load, previous)
        input_digests = start(record.input_digests)
        calculate(list(sql.steps()))
        labels.result()
        if previous:
            check_against(load, previous)
        if is_strict:
            _refuse_warnings(db, load.accepted)
        digests = digests | input_digests.result()
    further = {f"job_{key}": value for key, value in asdict(job).items()} if job else {}
    record.write_record(load, further)
    if is_adjusted:
        db.execute("update audit_run set total_unadjusted = ?", [unadjusted_capital(db)])
    record.write_seal(load, digests)


def _folder_of(previous: PathLike | Run) -> Path:
    folder = previous.folder if isinstance(previous, Run) else Path(previous)
    if folder is None:
        raise refusal("not-a-run", "the previous run must be a saved one; give it an out= folder")
    return folder


def _refuse_own_outputs(survey: Survey, folder: Path) -> None:
    outputs = {(folder / name).resolve() for name in OUTPUTS}
    tables = [*(table for table, _, _ in survey.usable), *survey.unused, *(each.table for each in survey.lookups)]
    tables += [table for each in survey.beside for table in each.tables]
    for path in (path for table in tables if table.origin for path in table.origin.paths if path.name in OUTPUTS):
        if path.resolve() in outputs:
            raise refusal("foreign-file", "this input would be replaced by the run; choose another --out", str(path))


def _has_tranches(rules: Rulebook | None, settings: Mapping[str, object] | None) -> bool:
    """The default rules depend on the sheets that count, so this setting is wanted before there may be any rules."""
    key = "securitisation_sheet"
    if rules is None and key in (settings or {}):
        rules = read_rulebook("basel", settings)
    return rules is not None and rules.settings[key] == "true"


def _refuse_warnings(db: DuckDBPyConnection, accepted: Sequence[str]) -> None:
    findings, counts = list_findings(db, "audit_finding", limits.LISTED_FAULTS)
    if warnings := sum(count for (level, code), count in counts.items() if level == "warning" and code not in accepted):
        codes = sorted(code for level, code in counts if level == "warning" and code not in accepted)
        advice = f"mend them, or if you have seen them, give --accept {' --accept '.join(codes)}"
        reason = Finding(
            "error", "strict", f"--strict refuses a run with warnings, and there are {warnings:,}; {advice}"
        )
        raise InputError([reason, *findings], counts + Counter({("error", "strict"): 1}))


def _write_outputs(
    db: DuckDBPyConnection, folder: Path, figures: dict[str, Any], report: bool, progress: Progress
) -> None:
    (folder / SUMMARY).write_text(to_json(figures) + "\n", encoding="utf-8")
    netted = netted_capital(db, Progress()) if report and figures["groups"] else None
    progress.announce("Writing the reports" if report else f"Saving {DATABASE}")
    with workers(db, is_caller_busy=True) as start:
        overview = read_overview(db, figures, start, netted) if report else None
        # Closing would checkpoint too, but would say nothing if the disk were full.
        saving = start(lambda cursor: cursor.execute("checkpoint run"))
        if overview:
            from frtb.reports.excel import write_workbook
            from frtb.reports.page.html import write_page

            write_workbook(db, overview, folder / WORKBOOK)
            write_page(overview, folder / PAGE)
        saving.result()
