"""Make a run, whether its rows come from files or from an earlier run."""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from frtb import sql
from frtb.base import limits
from frtb.base.connection import connect, explained_failures
from frtb.base.database import insert_rows
from frtb.base.findings import Finding, InputError, list_findings, refusal, wrong_usage
from frtb.loaders.context import Load
from frtb.loaders.layouts.survey import Survey
from frtb.reports.answers import Answer
from frtb.reports.edges import edge_notes
from frtb.reports.progress import Progress
from frtb.reports.summary import to_json
from frtb.reports.text import money
from frtb.store import record
from frtb.store.run_folder import SPILL, replacing
from frtb.store.run_ids import CHARGES, DATABASE, OUTPUTS, PAGE, SUMMARY, WORKBOOK
from frtb.store.skeleton import show_labels
from frtb.store.versions import replaceable, restatement, stated_summary

from .adjustments import adjust
from .entries import settle_entries
from .own_views import run_own_sql
from .previous import Previous, check_against, store_previous
from .scratch import netted_capital, unadjusted_capital
from .steps import Steps

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@dataclass(frozen=True)
class RunOptions:
    """The flags that `run` and `rerun` share, apart from those that say what to load."""

    folder: Path | None
    """Where to save the run. With none, it stays in memory."""
    report: bool
    strict: bool
    resources: Mapping[str, str]
    """DuckDB's settings for --memory and --threads."""
    progress: Progress
    previous: Previous | None = None
    facts: dict[str, object] = field(default_factory=dict)
    """Further columns of audit_run, such as the text of the job file."""
    restate: str | None = None
    """The reason, if the folder's run is to be kept as an earlier version."""
    workbooks: bool = False

    @property
    def file_names(self) -> tuple[str, ...]:
        return OUTPUTS if self.report else (DATABASE, SUMMARY)


class Workplace(NamedTuple):
    """Where a run is built."""

    db: DuckDBPyConnection
    scratch: Path
    """A folder for working files."""
    database: Path | None
    """The file that is to become run.duckdb, or None for a run in memory. The other outputs go beside it."""


class FinishedRun(NamedTuple):
    summary: dict[str, Any]
    home: Path | DuckDBPyConnection
    """The run's folder, or the connection that holds it in memory."""


def make_run(load_rows: Callable[[Workplace], Load], options: RunOptions) -> FinishedRun:
    """Load, calculate, check, seal and write. `load_rows` starts the database and fills its input_ tables."""
    with _workplace(options) as place, options.progress.following(place.db):
        facts = options.facts | _restatement(options)
        load = load_rows(place)
        _check_restated_day(load, facts.get("restates_as_of"))
        is_adjusted = _calculate(load, options)
        record.write_record(load, facts, unadjusted_capital(place.db) if is_adjusted else None)
        _check(load, options)
        own_sheets = run_own_sql(load)
        if options.strict:
            _refuse_warnings(load.db, load.accepted)
        summary = record.write_seal(load)
        if place.database:
            _write(place.db, place.database.parent, summary, own_sheets, options)
    return FinishedRun(summary, options.folder.absolute() if options.folder else place.db)


@contextmanager
def _workplace(options: RunOptions) -> Iterator[Workplace]:
    """What is built here takes the place of the folder's run only if the block succeeds."""
    folder, reason = options.folder, options.restate
    if reason is not None and (folder is None or not reason.strip()):
        raise wrong_usage("bad-option", "--restate needs a reason, and a folder with --out")
    if options.workbooks and folder is None:
        raise wrong_usage("bad-option", "--workbooks needs a folder with --out")
    if folder is None:
        with explained_failures(), tempfile.TemporaryDirectory(prefix="frtb-") as scratch:
            yield Workplace(connect(None, options.resources), Path(scratch), None)
        return
    earlier_files = partial(replaceable, folder, options.file_names, reason)
    with explained_failures(str(folder)), replacing(folder, earlier_files, is_kept=reason is not None) as new:
        (new / SPILL).mkdir()
        with connect(new / SPILL / "duckdb", options.resources) as db:
            yield Workplace(db, new / SPILL, new / DATABASE)


def _restatement(options: RunOptions) -> dict[str, object]:
    return restatement(options.folder, options.restate) if options.folder and options.restate else {}


def _check_restated_day(load: Load, replaced_day: object) -> None:
    """Refuse a restatement under another date, which would make the replaced day vanish from the history."""
    if replaced_day not in (None, load.as_of.isoformat()):
        message = f"this run is as of {load.as_of}, but the one that it restates is as of {replaced_day}"
        if "other-as-of" in load.accepted:
            load.report("note", "other-as-of", message)
        else:
            load.report("error", "other-as-of", f"{message}; correct --as-of, or give --accept other-as-of")
        load.store_findings()


def _calculate(load: Load, options: RunOptions) -> bool:
    """Fill every stored step. Returns whether an adjustment changed any row."""
    steps = Steps(load.db, options.progress.announce)
    show_labels(load.db)
    settle_entries(load, steps)
    is_adjusted = adjust(load)
    if options.previous:
        store_previous(load, options.previous)
    steps.calculate(sql.steps())
    return is_adjusted


def _check(load: Load, options: RunOptions) -> None:
    """Add the findings that need the result."""
    if options.previous:
        check_against(load, options.previous)
    replaced = stated_summary(options.folder) if options.folder and not options.restate else {}
    if replaced.get("as_of") == load.as_of.isoformat():
        load.db.execute(sql.query("queries/close/replaced_run"), [replaced["total"], money(replaced["total"])])
    insert_rows(load.db, "audit_finding", map(astuple, edge_notes(load.db)))
    if options.workbooks:
        from .charge_workbooks import notes_of_large_charges

        insert_rows(load.db, "audit_finding", map(astuple, notes_of_large_charges(load.db)))


def _refuse_warnings(db: DuckDBPyConnection, accepted: Sequence[str]) -> None:
    findings, counts = list_findings(db, "audit_finding", limits.LISTED_FAULTS)
    open_counts = {
        code: count for (level, code), count in counts.items() if level == "warning" and code not in accepted
    }
    if open_counts:
        flags = " ".join(f"--accept {code}" for code in sorted(open_counts))
        message = (
            f"--strict refuses a run with warnings, and there are {sum(open_counts.values()):,}; "
            f"mend them, or if you have seen them, give {flags}"
        )
        raise InputError([Finding("error", "strict", message), *findings], counts + Counter({("error", "strict"): 1}))


def _write(
    db: DuckDBPyConnection, folder: Path, summary: dict[str, Any], own_sheets: list[Answer], options: RunOptions
) -> None:
    options.progress.announce(f"Saving {DATABASE}")
    # Closing would checkpoint too, but would say nothing if the disk were full.
    db.execute("checkpoint run")
    (folder / SUMMARY).write_text(to_json(summary) + "\n", encoding="utf-8")
    if options.report:
        from frtb.reports.excel import write_workbook
        from frtb.reports.overview import read_overview
        from frtb.reports.page.html import write_page

        options.progress.announce("Writing the reports")
        as_one_book = netted_capital(db, Progress()) if summary["groups"] else None
        overview = read_overview(db, summary, as_one_book, own_sheets)
        write_workbook(db, overview, folder / WORKBOOK)
        write_page(overview, folder / PAGE)
    if options.workbooks:
        from .charge_workbooks import write_workbooks

        write_workbooks(db, summary, folder / CHARGES, options.progress)


def refuse_own_outputs(survey: Survey, folder: Path) -> None:
    """Refuse an input that is one of the files which the run would replace."""
    outputs = {(folder / name).resolve() for name in OUTPUTS}
    for path in survey.paths:
        if path.name in OUTPUTS and path.resolve() in outputs:
            raise refusal("foreign-file", "this input would be replaced by the run; choose another --out", str(path))
