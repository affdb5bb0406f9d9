"""`frtb history`: many runs together, by date."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from frtb import sql
from frtb.base.connection import attach, connect
from frtb.base.database import first_line, insert_rows, records
from frtb.base.findings import Finding, InputError, refusal
from frtb.base.rulebook import Rulebook
from frtb.loaders.formats.folders import expand
from frtb.loaders.rules.differences import differences
from frtb.loaders.rules.folder import basel_setting, stored_rulebook
from frtb.reports.page.history import HISTORY_TITLE
from frtb.reports.progress import Progress
from frtb.reports.summary import counted, read_limits, read_portfolios
from frtb.store.older import release_of
from frtb.store.outputs import is_our_workbook
from frtb.store.run_folder import HISTORY_FILES as FILES
from frtb.store.run_folder import PREVIOUS, mend, replacing
from frtb.store.run_ids import DATABASE, OUTPUTS, is_output
from frtb.store.saved import attach_run

COLUMNS = ("as_of", "folder", "total", "rwa", "sbm", "scenario", "drc", "rrao", "change")
_MOST_RULE_MARKS = 5


def history(
    given: Sequence[str | os.PathLike[str]],
    out: str | os.PathLike[str] | None,
    progress: Progress,
    settings: Mapping[str, str],
) -> dict[str, Any]:
    findings: list[Finding] = []
    if out is not None:
        mend(Path(out))
    folders = _find_runs(given, None if out is None else Path(out), findings)
    with connect(None, settings) as db, ExitStack() as stack:
        new = None if out is None else stack.enter_context(replacing(Path(out), FILES, partial(_earlier, Path(out))))
        if new:
            attach(db, None, name="gathered")
            db.execute(sql.query("queries/history/tables"))
        rulebooks: dict[str, Rulebook] = {}
        runs: list[dict[str, Any]] = []
        with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
            reading = pool.map(partial(_read, db, rulebooks, new is not None), range(len(folders)), folders)
            for folder, run in zip(folders, reading, strict=True):
                progress.announce(f"Reading {folder}", len(runs) / len(folders))
                runs.append(run)
        runs.sort(key=lambda run: (run["as_of"], run["created_at"], run.pop("saved_at"), run["folder"]))
        _compare(runs, rulebooks, findings)
        counts = Counter((finding.level, finding.code) for finding in findings)
        answer = {"currency": runs[0]["currency"], "runs": runs, "findings": counted(findings, counts)}
        if new:
            progress.announce("Writing the history")
            _write(db, new, answer)
    for run in runs:
        del run["number"]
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
        for folder in folders or [path]:
            if is_run(folder):
                found.setdefault((folder.parent if folder.name == DATABASE else folder).resolve(), folder)
            elif out is None or folder.resolve() != out.resolve():
                findings.append(Finding("note", "not-a-run", "this folder is no run, and was passed over", str(folder)))
    if not found:
        message = "there is no run here; give folders that `frtb run` wrote, or a folder of such folders"
        raise InputError([Finding("error", "not-a-run", message), *findings])
    return list(found.values())


def _read(
    shared: DuckDBPyConnection, rulebooks: dict[str, Rulebook], is_kept: bool, number: int, folder: Path
) -> dict[str, Any]:
    with shared.cursor() as db:
        attach_run(db, folder, f"run_{number}")
        try:
            (record,) = records(db, "from audit_run")
            separate = " / ".join(records(db, "from input_run")[0].get("separate_columns") or ["none"])
            portfolios = read_portfolios(db, float(basel_setting("rwa_multiplier")))
            limits = read_limits(db) if release_of(db).has_close else []
            if record["rules_sha256"] not in rulebooks:
                rulebooks[record["rules_sha256"]] = stored_rulebook(db)
            if is_kept:
                db.execute(sql.query("queries/history/gather", number=number))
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
        }
        | {key: portfolios[0][key] for key in COLUMNS[2:-1]}
        | {key: record[key] for key in ("run_id", "created_at", "currency", "rules", "rules_sha256")}
        | {"portfolios": portfolios, "saved_at": (folder if folder.is_file() else folder / DATABASE).stat().st_mtime_ns}
    )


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
        run |= {"change": run["total"] - before["total"], "marks": marks}
        if before["as_of"] == run["as_of"]:
            message = f"this run and {before['folder']} are both as of {run['as_of']}; both are shown"
            findings.append(Finding("warning", "same-date", message, run["folder"]))


def _earlier(folder: Path) -> list[str]:
    for name in (*FILES, f"{FILES[0]}.wal"):
        if (folder / name).exists() and not _is_ours(folder / name):
            message = "frtb did not write this file, or it is in use, so it stays; move it, or choose another --out"
            raise refusal("foreign-file", message, str(folder / name))
    return [name for name in FILES if (folder / name).exists()]


def _is_ours(path: Path) -> bool:
    with suppress(OSError, duckdb.Error):
        if path.suffix == ".html":
            return HISTORY_TITLE.encode() in path.read_bytes()[:1000]
        if path.suffix == ".xlsx":
            return is_our_workbook(path, HISTORY_TITLE)
        with connect() as db:
            attach(db, path, read_only=True)
            return bool(db.execute("select run_id, marks from history_run limit 1").fetchall())
    return False


def _write(db: DuckDBPyConnection, folder: Path, answer: dict[str, Any]) -> None:
    from frtb.reports.excel.history import write_history_workbook
    from frtb.reports.page.history import write_history_page

    runs = answer["runs"]
    of_run = ("as_of", "folder", "run_id", "created_at", "currency", "rules", "change")
    of_portfolio = ("portfolio", "parent", "total", "rwa", "sbm", "scenario", "drc", "rrao")
    insert_rows(
        db,
        "gathered.run",
        [(run["number"], at, *map(run.get, of_run), "; ".join(run["marks"])) for at, run in enumerate(runs, 1)],
    )
    insert_rows(
        db,
        "gathered.total",
        [(run["number"], *map(row.get, of_portfolio)) for run in runs for row in run["portfolios"]],
    )
    attach(db, folder / FILES[0], name="history")
    db.execute(sql.query("queries/history/save"))
    charges = records(db, "from history_charge where portfolio = '(all)' order by position, charge_position")
    db.execute("checkpoint history; use memory; detach history")
    write_history_workbook(folder / FILES[1], answer, charges)
    write_history_page(folder / FILES[2], answer, charges)
