"""`frtb history`: many runs together, by date."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from datetime import date
from functools import cache, partial
from itertools import pairwise
from math import fsum
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from frtb import sql
from frtb.base.connection import attach, connect
from frtb.base.database import first_line, insert_rows, literal, records
from frtb.base.findings import Finding, InputError, refusal, wrong_usage
from frtb.base.recipes import RECIPES, changed_recipes
from frtb.base.rulebook import Rulebook
from frtb.loaders.formats.folders import expand
from frtb.loaders.rules.differences import differences
from frtb.loaders.rules.folder import basel_setting, stored_rulebook
from frtb.reports.page.history import HISTORY_TITLE
from frtb.reports.progress import Progress
from frtb.reports.summary import counted, read_limits, read_portfolios
from frtb.store.older import release_with_format
from frtb.store.outputs import is_our_parquet, is_our_workbook
from frtb.store.record import seal_of
from frtb.store.reruns import passed_over, stray_reruns
from frtb.store.run_folder import HISTORY_FILES as FILES
from frtb.store.run_folder import HISTORY_PARQUET, HISTORY_TABLES, PREVIOUS, mend, replacing
from frtb.store.run_ids import DATABASE, OUTPUTS, is_output
from frtb.store.saved import attach_as_today, attach_run
from frtb.store.versions import signatures_of, signers, stated_summary

COLUMNS = ("as_of", "folder", "total", "rwa", "sbm", "scenario", "drc", "rrao", "change")
_MOST_RULE_MARKS = 5


def history(
    given: Sequence[str | os.PathLike[str]],
    out: str | os.PathLike[str] | None,
    progress: Progress,
    settings: Mapping[str, str],
    dates: tuple[date, date] = (date.min, date.max),
    parquet: bool = False,
) -> dict[str, Any]:
    findings: list[Finding] = []
    if parquet and out is None:
        raise wrong_usage("bad-option", "--parquet goes with --out DIR")
    if out is not None:
        mend(Path(out))
    folders = _find_runs(given, None if out is None else Path(out), findings)
    restated = [summary for summary in map(stated_summary, folders) if summary.get("restates")]
    folders = [each for each in folders if _may_be_within(each, dates)]
    names = FILES + HISTORY_PARQUET * parquet
    with connect(None, settings) as db, ExitStack() as stack:
        new = None if out is None else stack.enter_context(replacing(Path(out), partial(_earlier, Path(out), names)))
        if new:
            attach(db, None, name="gathered")
            db.execute(sql.query("queries/history/tables"))
        rulebooks: dict[str, Rulebook] = {}
        runs: list[dict[str, Any]] = []
        with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
            reading = pool.map(
                partial(_read, db, settings, rulebooks, new is not None, dates), range(len(folders)), folders
            )
            for folder, run in zip(folders, reading, strict=True):
                progress.announce(f"Reading {folder}", len(runs) / len(folders))
                runs += [run] if run else []
        if not runs:
            raise refusal("not-a-run", "there is no run within these dates")
        runs.sort(key=lambda run: (run["as_of"], run["created_at"], run.pop("saved_at"), run["folder"]))
        _compare(runs, rulebooks, findings)
        findings += _outdated_changes(runs, restated)
        counts = Counter((finding.level, finding.code) for finding in findings)
        answer = {
            "currency": runs[0]["currency"],
            "runs": runs,
            "period": _period(runs),
            "findings": counted(findings, counts),
        }
        if new:
            progress.announce("Writing the history")
            _write(db, new, answer, parquet)
    for run in runs:
        del run["number"], run["recipes"], run["restates"]
    return answer


def _find_runs(given: Sequence[str | os.PathLike[str]], out: Path | None, findings: list[Finding]) -> list[Path]:
    def is_run(path: Path) -> bool:
        """Or was one: a broken run must not be passed over."""
        return (
            path.is_file()
            or (path / DATABASE).exists()
            or (path / PREVIOUS).exists()
            or any(is_output(path / name) for name in OUTPUTS[1:])
        )

    found: dict[Path, Path] = {}
    for path in (path for each in given for path, _ in expand(each)):
        if not path.exists():
            raise refusal("no-such-file", "there is no such file or folder", str(path))
        folders = (
            [path]
            if is_run(path)
            else [each for each in sorted(path.iterdir()) if each.is_dir() and each.name[0] != "."]
        )
        strays = [] if is_run(path) else stray_reruns([each for each in folders if is_run(each)])
        findings += map(passed_over, strays)
        for folder in [each for each in folders if each not in strays] if folders else [path]:
            if is_run(folder):
                found.setdefault((folder.parent if folder.name == DATABASE else folder).resolve(), folder)
            elif out is None or folder.resolve() != out.resolve():
                findings.append(Finding("note", "not-a-run", "this folder is no run, and was passed over", str(folder)))
    if not found:
        message = "there is no run here; give folders that `frtb run` wrote, or a folder of such folders"
        raise InputError([Finding("error", "not-a-run", message), *findings])
    return list(found.values())


def _may_be_within(folder: Path, dates: tuple[date, date]) -> bool:
    """Whether a run may lie in the period. One that does not is never opened, so it need not be sound."""
    day = stated_summary(folder).get("as_of") if dates != (date.min, date.max) else None
    return day is None or dates[0].isoformat() <= day <= dates[1].isoformat()


def _read(
    shared: DuckDBPyConnection,
    settings: Mapping[str, str],
    rulebooks: dict[str, Rulebook],
    is_kept: bool,
    dates: tuple[date, date],
    number: int,
    folder: Path,
) -> dict[str, Any] | None:
    with shared.cursor() as db:
        attach_run(db, folder, f"run_{number}")
        try:
            splits = "(select columns('^(separate_columns|by_column)$') from input_run)"
            (record,) = records(db, f"select *, {RECIPES} as recipes from audit_run, {splits}")
            if not dates[0] <= record["as_of"] <= dates[1]:
                return None
            separate = " / ".join(record.get("separate_columns") or ["none"])
            signed_by = signers(folder, seal_of(db)) if signatures_of(folder) else []
            portfolios = read_portfolios(db, float(basel_setting("rwa_multiplier")))
            has_close = release_with_format(record["format_version"]).has_close
            limits = read_limits(db) if has_close else []
            previous = records(db, "from input_previous") if has_close else []
            if record["rules_sha256"] not in rulebooks:
                rulebooks[record["rules_sha256"]] = stored_rulebook(db)
            if is_kept:
                db.execute(sql.query("queries/history/gather", number=number))
                insert_rows(db, "gathered.contribution", [(number, *row) for row in _contributions(folder, settings)])
        except (duckdb.Error, LookupError) as error:
            raise refusal("altered", f"the run is damaged or altered: {first_line(error)}", str(folder)) from None
        db.execute(f"use memory; detach run_{number}")
    return (
        {
            "as_of": record["as_of"].isoformat(),
            "folder": str(folder),
            "number": number,
            "separate": separate,
            "limits": limits,
            "previous": previous,
            "version": record.get("version", 1),
            "made_by": record.get("made_by"),
            "signed_by": signed_by,
            "restates": record.get("restates_reason"),
            "recipes": record["recipes"],
        }
        | {key: portfolios[0][key] for key in COLUMNS[2:-1]}
        | {key: record[key] for key in ("run_id", "created_at", "currency", "rules", "rules_sha256")}
        | {"portfolios": portfolios, "saved_at": (folder if folder.is_file() else folder / DATABASE).stat().st_mtime_ns}
    )


def _contributions(folder: Path, settings: Mapping[str, str]) -> list[tuple[Any, ...]]:
    """On a connection of its own, since an older run needs today's steps for them."""
    with connect(None, settings) as db:
        attach_as_today(db, folder)
        return db.execute("from capital_portfolio_contribution").fetchall()


def _period(runs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Sum up each portfolio over the runs that have it. A day is in breach if any limit on the portfolio is."""
    totals: dict[str, list[float]] = defaultdict(list)
    breaches: dict[str, set[str]] = defaultdict(set)
    for run in runs:
        for row in run["portfolios"]:
            totals[row["portfolio"]].append(row["total"])
        for row in (row for row in run["limits"] if row["breached"]):
            breaches[row["portfolio"]].add(run["as_of"])
    return [
        {"portfolio": name, "opening": own[0], "closing": own[-1], "mean": fsum(own) / len(own), "peak": max(own)}
        | {"days_in_breach": len(breaches[name])}
        for name, own in sorted(totals.items(), key=lambda item: (item[0] != "(all)", item[0]))
    ]


def _compare(runs: list[dict[str, Any]], rulebooks: dict[str, Rulebook], findings: list[Finding]) -> None:
    """Give each run its `change` from the one before, and its `marks`: what else changed."""
    if other := next((run for run in runs if run["currency"] != runs[0]["currency"]), None):
        message = f"this run is in {other['currency']}, but {runs[0]['folder']} is in {runs[0]['currency']}"
        raise refusal("other-currency", message, other["folder"])

    @cache
    def rule_marks(old: str, new: str) -> list[str]:
        found = differences(rulebooks[old], rulebooks[new])
        marks = [f"{each.what} changed from {each.old} to {each.new}" for each in found]
        settings = [mark for mark in marks if mark.startswith("the setting")]
        others = [mark for mark in marks if mark not in settings]
        return settings + (others if len(others) <= _MOST_RULE_MARKS else [f"{len(others):,} rules changed"])

    runs[0] |= {"change": None, "marks": []}
    for before, run in pairwise(runs):
        marks = [
            f"{what} changed from {before[key]} to {run[key]}"
            for key, what in (
                ("scenario", "the binding scenario"),
                ("rules", "the rulebook"),
                ("separate", "--separate"),
            )
            if before[key] != run[key]
        ]
        if before["rules_sha256"] != run["rules_sha256"]:
            marks += rule_marks(before["rules_sha256"], run["rules_sha256"])
        marks += [f"{each['what']} changed" for each in changed_recipes(before["recipes"], run["recipes"])]
        run |= {"change": run["total"] - before["total"], "marks": marks}
        if before["as_of"] == run["as_of"]:
            message = f"this run and {before['folder']} are both as of {run['as_of']}; both are shown"
            findings.append(Finding("warning", "same-date", message, run["folder"]))
    for run in (run for run in runs if run["restates"]):
        run["marks"].insert(0, f"restated as version {run['version']}: {run['restates']}")


def _outdated_changes(runs: list[dict[str, Any]], restated: list[dict[str, Any]]) -> list[Finding]:
    """A note for each run that was compared with a version which has since been replaced."""
    notes = []
    for run in runs:
        for previous in run.pop("previous"):
            same_day = [each for each in restated if each["as_of"] == previous["as_of"].isoformat()]
            # Before format 5 a run stored only the total of the one that it was compared with.
            key = "seal" if previous.get("seal") else "total"
            if same_day and all(each[key] != previous[key] for each in same_day):
                message = f"the run of {previous['as_of']} has since been restated, so the stated change is out of date"
                notes.append(Finding("note", "previous-restated", message, run["folder"]))
    return notes


def _earlier(folder: Path, names: Sequence[str]) -> list[str]:
    for name in (*names, f"{FILES[0]}.wal"):
        if (folder / name).exists() and not _is_ours(folder / name):
            message = "frtb did not write this file, or it is in use, so it stays; move it, or choose another --out"
            raise refusal("foreign-file", message, str(folder / name))
    return [name for name in (*FILES, *HISTORY_PARQUET) if (folder / name).exists() and _is_ours(folder / name)]


def _is_ours(path: Path) -> bool:
    with suppress(OSError, duckdb.Error):
        if path.suffix == ".html":
            return HISTORY_TITLE.encode() in path.read_bytes()[:1000]
        if path.suffix == ".xlsx":
            return is_our_workbook(path, HISTORY_TITLE)
        if path.suffix == ".parquet":
            return is_our_parquet(path, "frtb_history")
        with connect() as db:
            attach(db, path, read_only=True)
            return bool(db.execute("select run_id, marks from history_run limit 1").fetchall())
    return False


def _write(db: DuckDBPyConnection, folder: Path, answer: dict[str, Any], parquet: bool) -> None:
    from frtb.reports.excel.history import write_history_workbook
    from frtb.reports.page.history import write_history_page

    runs = answer["runs"]
    of_run = ("as_of", "folder", "run_id", "created_at", "currency", "rules", "change")
    of_limit = ("portfolio", "risk_class", "limit", "used", "breached")
    of_portfolio = ("portfolio", "parent", "total", "rwa", "sbm", "scenario", "drc", "rrao")
    insert_rows(
        db,
        "gathered.run",
        [
            (
                run["number"],
                at,
                *map(run.get, of_run),
                "; ".join(run["marks"]),
                run["version"],
                run["made_by"],
                "; ".join(run["signed_by"]) or None,
            )
            for at, run in enumerate(runs, 1)
        ],
    )
    insert_rows(
        db,
        "gathered.total",
        [(run["number"], *map(row.get, of_portfolio)) for run in runs for row in run["portfolios"]],
    )
    insert_rows(
        db, "gathered.limits", [(run["number"], *map(row.get, of_limit)) for run in runs for row in run["limits"]]
    )
    attach(db, folder / FILES[0], name="history")
    db.execute(sql.query("queries/history/save"))
    for name in HISTORY_TABLES * parquet:
        db.execute(f"copy {name} to {literal(f'{folder / name}.parquet')} (kv_metadata {{frtb_history: '1'}})")
    charges = records(db, "from history_charge where portfolio = '(all)' order by position, charge_position")
    db.execute("checkpoint history; use memory; detach history")
    write_history_workbook(folder / FILES[1], answer, charges)
    write_history_page(folder / FILES[2], answer, charges)
