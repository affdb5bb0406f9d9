"""Make a run from loaded rows, whether they come from files or from an earlier run: calculate, record and report."""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base import limits
from frtb.base.connection import Start, connect, explained_failures
from frtb.base.findings import Finding, InputError, list_findings, refusal, wrong_usage
from frtb.loaders.context import Load
from frtb.loaders.layouts.survey import Survey
from frtb.reports.progress import Progress
from frtb.reports.summary import to_json
from frtb.reports.text import money
from frtb.store import record
from frtb.store.run_folder import replacing
from frtb.store.run_ids import DATABASE, OUTPUTS, PAGE, SUMMARY, WORKBOOK
from frtb.store.skeleton import show_labels
from frtb.store.versions import replaceable, restatement, stated_summary
from frtb.store.workers import workers

from .adjustments import adjust
from .entries import settle_entries
from .previous import Previous, check_against, store_previous
from .scratch import netted_capital, unadjusted_capital
from .steps import Steps

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from frtb.reports.overview.ahead import Ahead


@dataclass(frozen=True)
class Making:
    folder: Path | None
    """With none, the run stays in memory."""
    report: bool
    strict: bool
    resources: Mapping[str, str]
    progress: Progress
    previous: Previous | None = None
    facts: dict[str, object] = field(default_factory=dict)
    """Further columns of audit_run."""
    restate: str | None = None
    """The reason, if the folder's run is to be kept as an earlier version."""

    @property
    def has_reports(self) -> bool:
        return self.report and self.folder is not None


def make_run(
    load_rows: Callable[[DuckDBPyConnection, Path], tuple[Load, record.Digests]], making: Making
) -> tuple[dict[str, Any], Path | DuckDBPyConnection]:
    """The summary, and where the run is. `load_rows` starts the database in the given folder, and fills its inputs."""
    folder, reason, replaced = making.folder, making.restate, {}
    if reason is not None and (folder is None or not reason.strip()):
        raise wrong_usage("bad-option", "--restate needs a reason, and a folder with --out")
    with explained_failures(str(folder) if folder else None), ExitStack() as stack:
        if folder is None:
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="frtb-")))
            db = connect(None, making.resources)
        else:
            names = OUTPUTS if making.report else (DATABASE, SUMMARY)
            scratch = stack.enter_context(
                replacing(folder, names, partial(replaceable, folder, names, reason), bool(reason))
            )
            if reason:
                making = replace(making, facts=making.facts | restatement(folder, reason))
            else:
                replaced = stated_summary(folder)
            db = stack.enter_context(connect(scratch / "spill", making.resources))
        stack.enter_context(making.progress.following(db))
        load, digests = load_rows(db, scratch)
        digests |= _calculate(load, making, replaced)
        with workers(db, is_caller_busy=True) as start:
            ahead = _start_reports(load, start) if making.has_reports else None
            figures = record.write_seal(load, digests)
            if folder is not None:
                _write_outputs(db, scratch, figures, start, ahead, making.progress)
    return figures, folder.absolute() if folder else db


def _calculate(load: Load, making: Making, replaced: dict[str, Any]) -> record.Digests:
    """Returns the digests that were taken meanwhile."""
    db, steps = load.db, Steps(load.db, making.progress.announce)
    if making.has_reports:
        # The steps' tables are then compressed by the last checkpoint, on the core that Python's writing leaves idle.
        db.execute("set global enable_optimistic_write = false")
    with workers(db) as start:
        labels = start(show_labels)
        settle_entries(load, steps)
        is_adjusted = adjust(load)
        if making.previous:
            store_previous(load, making.previous)
        input_digests = start(record.input_digests)
        steps.calculate(sql.steps())
        labels.result()
        if making.previous:
            check_against(load, making.previous)
        if replaced.get("as_of") == load.as_of.isoformat():
            db.execute(sql.query("queries/close/replaced_run"), [replaced["total"], money(replaced["total"])])
        if making.strict:
            _refuse_warnings(db, load.accepted)
        digests: record.Digests = input_digests.result()
    record.write_record(load, making.facts)
    if is_adjusted:
        db.execute("update audit_run set total_unadjusted = ?", [unadjusted_capital(db)])
    return digests


def refuse_own_outputs(survey: Survey, folder: Path) -> None:
    outputs = {(folder / name).resolve() for name in OUTPUTS}
    tables = [*(table for table, _, _ in survey.usable), *survey.unused, *(each.table for each in survey.lookups)]
    tables += [table for each in survey.static_data for table in each.tables]
    for path in (path for table in tables if table.origin for path in table.origin.paths if path.name in OUTPUTS):
        if path.resolve() in outputs:
            raise refusal("foreign-file", "this input would be replaced by the run; choose another --out", str(path))


def _refuse_warnings(db: DuckDBPyConnection, accepted: Sequence[str]) -> None:
    findings, counts = list_findings(db, "audit_finding", limits.LISTED_FAULTS)
    if warnings := sum(count for (level, code), count in counts.items() if level == "warning" and code not in accepted):
        codes = sorted(code for level, code in counts if level == "warning" and code not in accepted)
        advice = f"mend them, or if you have seen them, give --accept {' --accept '.join(codes)}"
        reason = Finding(
            "error", "strict", f"--strict refuses a run with warnings, and there are {warnings:,}; {advice}"
        )
        raise InputError([reason, *findings], counts + Counter({("error", "strict"): 1}))


def _start_reports(load: Load, start: Start) -> Ahead:
    from frtb.reports.overview.ahead import Ahead

    return Ahead(start, has_desks=bool(load.by))


def _write_outputs(
    db: DuckDBPyConnection, folder: Path, figures: dict[str, Any], start: Start, ahead: Ahead | None, progress: Progress
) -> None:
    (folder / SUMMARY).write_text(to_json(figures) + "\n", encoding="utf-8")
    progress.announce("Writing the reports" if ahead else f"Saving {DATABASE}")
    # Closing would checkpoint too, but would say nothing if the disk were full.
    save = partial(start, lambda cursor: cursor.execute("checkpoint run"))
    if ahead is None:
        saving = save()
    else:
        from frtb.reports.excel import write_workbook
        from frtb.reports.overview import read_overview
        from frtb.reports.page.html import write_page

        overview = read_overview(db, figures, ahead, netted_capital(db, Progress()) if figures["groups"] else None)
        saving = save()
        write_workbook(db, overview, folder / WORKBOOK)
        write_page(overview, folder / PAGE)
    saving.result()
