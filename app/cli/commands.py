"""What each command does with the library, and what it prints. Results go to stdout and findings to stderr."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import date
from itertools import chain, islice
from pathlib import Path
from typing import Any

from frtb import options
from frtb.base.findings import InputError
from frtb.loaders.context import list_findings
from frtb.reports import terminal
from frtb.reports.overview import NETTED
from frtb.reports.progress import terminal_progress
from frtb.reports.summary import LISTED, counted, to_json
from frtb.reports.text import plain
from frtb.result import Run, open_run
from frtb.store.run_ids import OUTPUTS

_MOST_TABLE_ROWS = 1000
_MOST_FOLDED = 5000
"""How many findings of a kind are looked through for equal messages."""


def _say(lines: Iterable[str]) -> None:
    sys.stdout.writelines(f"{line}\n" for line in lines)


def _warn(lines: Iterable[str]) -> None:
    sys.stdout.flush()
    sys.stderr.writelines(f"{line}\n" for line in lines)


def _note_grain(*figures: dict[str, Any]) -> None:
    _warn([f"note: {NETTED}"] * any(each["grain"] != "input row" for each in figures))


def _open(folder: str) -> Run:
    saved = open_run(folder)
    _note_grain(saved.summary)
    return saved


def refuse(error: InputError, as_json: bool) -> None:
    findings = counted(error.faults, error.counts)
    _warn(terminal.finding_lines(findings, "--json lists them"))
    if as_json:
        _say([to_json({"findings": findings})])


def run(inputs: Sequence[Any], out: str, as_json: bool = False, no_report: bool = False, **given: Any) -> None:
    from frtb import calculation

    with terminal_progress() as progress:
        result = calculation.run(inputs, out=out, report=not no_report, progress=progress, **given)
    figures, findings = result.summary, result.summary["findings"]
    if any(finding["count"] > LISTED for finding in findings):
        with result.connection() as db:
            findings = counted(*list_findings(db, "audit_finding", _MOST_FOLDED))
    _warn(terminal.finding_lines(findings, "audit_finding has all"))
    _note_grain(figures)
    written = plain(f"Written to {out}: {', '.join(OUTPUTS[: 2 if no_report else None])}")
    _say([to_json(figures)] if as_json else [*terminal.summary_lines(figures), written])


def demo(which: str, out: str) -> None:
    from frtb.examples import write_examples

    folder = Path(out, "inputs")
    inputs, kept = write_examples(which, folder, date.today())
    _warn(plain(f"note: {path} was already there and is used as it is; delete it for a fresh one") for path in kept)
    run(inputs, out, by="desk" if which == "bank" else None)
    _say([plain(f"The inputs are in {folder}; use them as templates.")])


def sql(folder: str, query: str | None, as_csv: bool, as_json: bool) -> None:
    from frtb.sql import query as template

    saved = _open(folder)
    with saved.query(template("queries/steps") if query is None else query) as cursor:
        header = [column[0] for column in cursor.description]
        rows = chain.from_iterable(iter(lambda: cursor.fetchmany(10_000), []))
        if as_csv or as_json:
            (terminal.write_csv if as_csv else terminal.write_json)(sys.stdout, header, rows)
            return
        shown = [[terminal.shown_value(value) for value in row] for row in islice(rows, _MOST_TABLE_ROWS)]
        _say(terminal.table(header, shown, texts=None))
        if next(rows, None):
            _say([f"... only the first {_MOST_TABLE_ROWS:,} rows are shown; --csv and --json give all"])


def trace(folder: str, path: str, portfolio: str, scenario: str | None, top: int, as_json: bool) -> None:
    from frtb.reports import trace as tracing

    saved = _open(folder)
    with terminal_progress() as progress, saved.connection() as db, progress.following(db):
        progress.announce("Tracing")
        root = tracing.trace(db, tracing.Breadth(top, top, top), path, portfolio, scenario)
    closed = [node for node in tracing.walk(root) if node.path and not node.children]
    hint = ["", plain(f"To open another branch, give its path, such as {closed[0].path}")] if closed else []
    _say([to_json(asdict(root))] if as_json else [*terminal.tree_lines(root), *hint])


def verify(folder: str, as_json: bool) -> bool:
    from frtb.analysis import verify as verification

    saved = _open(folder)
    with terminal_progress() as progress:
        result = verification.verify(saved, progress)
    findings = counted(result.faults, Counter((fault.level, fault.code) for fault in result.faults))
    _warn(terminal.finding_lines(findings, "--json lists them"))
    if as_json:
        _say([to_json({"verified": not findings, "reconciliation": result.steps, "findings": findings})])
    elif findings:
        _say(["The run is NOT verified."])
    else:
        _say([*terminal.reconciliation_lines(result.steps), "", *(f"ok: {line}" for line in result.passed)])
        _say(["The run is verified."])
    return not findings


def explain(folder: str, by: str | None, top: int, as_json: bool) -> None:
    from frtb.analysis.explain import contributions

    saved = _open(folder)
    with terminal_progress() as progress, saved.connection() as db, progress.following(db):
        progress.announce("Working out contributions")
        by, rows = contributions(db, by)
    if as_json:
        _say([to_json({"total": saved.total, "by": by, "grain": saved.summary["grain"], "contributions": rows})])
    else:
        listed = [([row["key"]], row["contribution"]) for row in rows]
        _say(terminal.largest_lines([by, "contribution"], listed, top, saved.total))


def what_if(folder: str, inputs: Sequence[str], as_json: bool, **given: Any) -> None:
    from frtb.analysis import what_if as trial

    reading, saved = options.reading(**given, engine="duckdb"), _open(folder)
    with terminal_progress() as progress:
        answer = trial.what_if(saved, list(inputs), reading, progress)
    _warn(terminal.finding_lines(answer["findings"], "--json lists more"))
    _say([to_json(answer)] if as_json else terminal.what_if_lines(answer))


def diff(old: str, new: str, top: int, as_json: bool) -> None:
    from frtb.analysis.diff import compare

    before, after = open_run(old), open_run(new)
    _note_grain(before.summary, after.summary)
    answer = compare(before, after)
    _say([to_json(answer)] if as_json else terminal.diff_lines(answer, top))


def rules(name: str, out: str | None) -> None:
    from frtb.loaders.rules.folder import copy_rulebook, read_rulebook, rule_text
    from frtb.loaders.rules.rule_files import FILES

    rulebook = read_rulebook(name)
    if out is not None:
        copy_rulebook(rulebook, Path(out))
        _say([plain(f"The {rulebook.name} rules are in {out}. Edit them, then run with --rules {out}")])
        return
    _say([plain(f"The {rulebook.name} rules, SHA-256 {rulebook.sha256}")])
    for table, spec in FILES.items():
        rows = [[rule_text(row[column]) for column in spec.columns] for row in rulebook[table]]
        _say(["", f"{table}.csv: {spec.meaning}", *terminal.table(list(spec.columns), rows, texts=None)])
