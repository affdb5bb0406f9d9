"""A run from start to finish: load, calculate, record, report."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from datetime import date
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec

from frtb.base.connection import explained_failures
from frtb.base.findings import one_of, refusal, wrong_usage
from frtb.base.rulebook import Rulebook
from frtb.engine.making import Making, make_run, refuse_own_outputs
from frtb.engine.previous import find_previous
from frtb.loaders.context import Load
from frtb.loaders.formats.files import Opener
from frtb.loaders.inputs import load_inputs
from frtb.loaders.layouts.headers import header_score
from frtb.loaders.layouts.survey import Survey, survey_inputs
from frtb.loaders.rules.folder import read_rulebook
from frtb.reports.progress import Progress
from frtb.store import record
from frtb.store.run_ids import DATABASE, is_output
from frtb.store.skeleton import start_run_meanwhile
from frtb.store.workers import workers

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
    restate: str | None = None,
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

    def load_files(db: DuckDBPyConnection, scratch: Path) -> tuple[Load, record.Digests]:
        with ExitStack() as files:
            opener = Opener(db, files, scratch, reading.encoding, header_score)
            survey = survey_inputs(opener, listed, reading, is_output, _has_tranches(chosen, set))
            if folder is not None:
                refuse_own_outputs(survey, folder)
            rulebook = chosen or read_rulebook(survey.default_rules(), set)
            load = Load(db, scratch, rulebook, day, code, levels, reading, progress.announce, separate=groups)
            load.accepted, load.is_dated = tuple(sorted({*options.several_of(accept)})), as_of is not None
            if currency is None and (notice := rulebook.notice("own-currency", day)):
                advice = f"{notice['message']}, so give --currency {notice['value']}"
                load.report(notice["level"], notice["code"], f"amounts are taken to be in {code}; {advice}")
            return load, _fill(load, survey, folder and scratch / DATABASE)

    with explained_failures(str(folder) if folder else None):
        last = None if previous is None else find_previous(_folder_of(previous), day, *jump)
    facts = {f"job_{key}": value for key, value in asdict(job).items()} if isinstance(job, Job) else {}
    return Run(*make_run(load_files, Making(folder, report, strict, resources, progress, last, facts, restate)))


def _fill(load: Load, survey: Survey, path: Path | None) -> record.Digests:
    """Another core makes the database and takes its rules' digests, while this one checks the files."""
    with workers(load.db) as start:
        use_run = start_run_meanwhile(load, path, start)
        digests = start(lambda cursor: record.rule_digests(use_run(cursor)))
        load_inputs(load, survey, lambda: use_run(load.db))
        return dict(digests.result())


def draft_map(file: Any, purpose: str = "inputs", *, encoding: str | None = None) -> str:
    """A first map for a file or a DataFrame, as `frtb map` prints it. `purpose` is its --for."""
    from frtb.analysis import drafts

    if purpose not in drafts.LAYOUTS:
        raise wrong_usage("bad-option", f"a map is for {one_of(drafts.LAYOUTS)}")
    return drafts.draft_map(file, purpose, options.reading(encoding=encoding))


def _folder_of(previous: PathLike | Run) -> Path:
    folder = previous.folder if isinstance(previous, Run) else Path(previous)
    if folder is None:
        raise refusal("not-a-run", "the previous run must be a saved one; give it an out= folder")
    return folder


def _has_tranches(rules: Rulebook | None, settings: Mapping[str, object] | None) -> bool:
    """The default rules depend on the sheets that count, so this setting is wanted before there may be any rules."""
    key = "securitisation_sheet"
    if rules is None and key in (settings or {}):
        rules = read_rulebook("basel", settings)
    return rules is not None and rules.settings[key] == "true"
