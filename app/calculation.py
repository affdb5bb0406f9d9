"""`frtb.run`: check its arguments, load its files, and have the engine make a run of them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from datetime import date
from functools import cached_property, partial, wraps
from pathlib import Path
from typing import Any, ParamSpec

from frtb.base.connection import explained_failures
from frtb.base.findings import one_of, refusal, wrong_usage
from frtb.base.rulebook import Rulebook
from frtb.engine.making import RunOptions, Workplace, make_run, refuse_own_outputs
from frtb.engine.previous import find_previous
from frtb.loaders.context import Load
from frtb.loaders.formats.files import Opener
from frtb.loaders.inputs import load_inputs
from frtb.loaders.layouts.headers import header_score
from frtb.loaders.layouts.reading import Reading
from frtb.loaders.layouts.survey import survey_inputs
from frtb.loaders.own_sql import OwnFile
from frtb.loaders.rules.folder import read_rulebook
from frtb.reports.progress import Progress
from frtb.store.run_ids import is_output
from frtb.store.skeleton import start_run

from . import options
from .job import Job, read_job
from .options import Maps, Pairs, PathLike
from .result import Run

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
    workbooks: bool = False,
    strict: bool = False,
    map: Maps | None = None,
    lookup: Pairs | None = None,
    label: str | Sequence[str] | None = None,
    sql: PathLike | Sequence[PathLike] | None = None,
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
    given = _Inputs(
        tables=options.as_list([] if inputs is None else inputs),
        as_of=None if as_of is None else options.as_of_date(as_of),
        currency=None if currency is None else options.currency_code(currency),
        by=options.column_names(by),
        separate=options.column_names(separate),
        accepted=options.several_of(accept),
        reading=options.reading(
            map=map,
            lookup=lookup,
            fx=fx,
            fx_per=fx_per,
            issuers=issuers,
            constituents=constituents,
            adjustments=adjustments,
            limits=limits,
            unit=unit,
            label=label,
            decimal=decimal,
            dates=dates,
            encoding=encoding,
            engine=engine,
            all_dates=all_dates,
        ),
        own_sql=options.own_sql(sql),
        settings=set,
        rules=None if rules is None else read_rulebook(rules if isinstance(rules, str) else Path(rules), set),
    )
    folder = None if out is None else Path(out)
    resources, jump = options.resources(memory, threads), options.jump(jump_ratio, jump_share)
    with explained_failures(str(folder) if folder else None):
        last_run = None if previous is None else find_previous(_folder_of(previous), given.day, *jump)
    run_options = RunOptions(
        folder=folder,
        report=report,
        workbooks=workbooks,
        strict=strict,
        resources=resources,
        progress=progress or Progress(),
        previous=last_run,
        facts={f"job_{key}": value for key, value in asdict(job).items()} if isinstance(job, Job) else {},
        restate=restate,
    )
    return Run(*make_run(partial(_load_files, given, run_options), run_options))


@dataclass(frozen=True)
class _Inputs:
    """What a run is to load, and under which rules. Whatever the user did not give is None."""

    tables: list[Any]
    as_of: date | None
    currency: str | None
    by: tuple[str, ...]
    separate: tuple[str, ...]
    accepted: tuple[str, ...]
    reading: Reading
    own_sql: list[OwnFile]
    settings: Mapping[str, object] | None
    rules: Rulebook | None

    @cached_property
    def day(self) -> date:
        return self.as_of or options.as_of_date(None)


def _load_files(given: _Inputs, run_options: RunOptions, place: Workplace) -> Load:
    with ExitStack() as files:
        opener = Opener(place.db, files, place.scratch, given.reading.encoding, header_score)
        survey = survey_inputs(
            opener, given.tables, given.reading, is_output, _has_tranches(given.rules, given.settings)
        )
        if run_options.folder:
            refuse_own_outputs(survey, run_options.folder)
        load = Load(
            db=place.db,
            scratch=place.scratch,
            rules=given.rules or read_rulebook(survey.default_rules(), given.settings),
            as_of=given.day,
            currency=given.currency or "USD",
            by=given.by,
            separate=given.separate,
            reading=given.reading,
            announce=run_options.progress.announce,
            accepted=tuple(sorted({*given.accepted})),
            is_dated=given.as_of is not None,
            own_sql=given.own_sql,
        )
        if given.currency is None:
            _say_which_currency(load)
        start_run(load, place.database)
        load_inputs(load, survey)
    return load


def _say_which_currency(load: Load) -> None:
    """Note that amounts are taken to be dollars, if the rules are those of a country with another currency."""
    if notice := load.rules.notice("own-currency", load.as_of):
        advice = f"{notice['message']}, so give --currency {notice['value']}"
        load.report(notice["level"], notice["code"], f"amounts are taken to be in {load.currency}; {advice}")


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
    """Whether securitisation sheets count. This must be known before the sheets choose the default rules."""
    key = "securitisation_sheet"
    if rules is None and key in (settings or {}):
        rules = read_rulebook("basel", settings)
    return rules is not None and rules.settings[key] == "true"
