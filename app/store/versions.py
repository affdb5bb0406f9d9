"""What was reported stays: the signatures of a run, and the rule that a signed or restated one is only restated."""

from __future__ import annotations

import json
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import duckdb

from frtb.base.findings import InputError, refusal
from frtb.loaders.formats.folders import printable
from frtb.reports.summary import origin_sentences

from .outputs import is_our_workbook
from .record import sealed_summary
from .run_folder import FOREIGN, NEW, SIGNATURES, VERSIONS, current_version, earlier_run
from .run_ids import CHARGES, DATABASE, SUMMARY, run_id_of
from .saved import saved_database

SIGNATURES_FORMAT = 1
_CHARGE_TITLE = "FRTB charge"


def signatures_of(run: Path | None) -> list[dict[str, Any]]:
    """The signatures of a run, given its folder or its database. A copy under another name has none."""
    path = run and (run.parent if run.name == DATABASE else run) / SIGNATURES
    if path is None or not path.exists():
        return []
    with suppress(OSError, ValueError, LookupError, TypeError):
        content = json.loads(path.read_bytes())
        listed: list[dict[str, Any]] = content["signatures"]
        is_whole = all(isinstance(each[key], str) for each in listed for key in ("by", "login", "at", "seal"))
        if content["format_version"] == SIGNATURES_FORMAT and isinstance(listed, list) and is_whole:
            return listed
    raise refusal("bad-signature", "the signatures are damaged, or of a later release", str(path))


def is_kept_version(run: Path) -> bool:
    """Whether this folder, or the folder of this database, is an earlier version that a restatement has kept."""
    folder = (run.parent if run.is_file() else run).resolve()
    return folder.parent.name == VERSIONS and folder.name.isdecimal() and (folder.parent.parent / DATABASE).exists()


def versions_folder(run: Path) -> Path:
    """Where a run's earlier versions stand. A kept version finds them among its siblings."""
    folder = (run.parent if run.is_file() else run).resolve()
    return folder.parent if is_kept_version(folder) else folder / VERSIONS


def signers(run: Path | None, seal: str) -> list[str]:
    """The names of those who signed this very run."""
    return list(dict.fromkeys(each["by"] for each in signatures_of(run) if each["seal"] == seal))


def replaceable(folder: Path, wanted: Collection[str], reason: str | None) -> list[str]:
    """The files that a new run takes the place of. `reason` is that of --restate."""
    if is_kept_version(folder):
        raise refusal(
            "signed-run", "this is a kept version, which no run may replace; choose another --out", str(folder)
        )
    names, is_signed = earlier_run(folder, wanted), (folder / SIGNATURES).exists()
    if reason is None and (is_signed or current_version(folder) > 1 or stated_summary(folder).get("restates")):
        state = "signed" if is_signed else "restated"
        message = f"the run here has been {state}; give --restate REASON, which keeps it under {VERSIONS}/"
        raise refusal("signed-run", message, str(folder))
    if reason is not None and not (names or is_signed):
        raise refusal("not-a-run", "there is no run here to restate; leave out --restate", str(folder))
    return [*names, *_earlier_workbooks(folder), *([SIGNATURES] if is_signed else [])]


def _earlier_workbooks(folder: Path) -> list[str]:
    """The workbooks that a run replaces: those that --workbooks wrote, and any other of ours whose name it needs."""
    earlier = []
    for path in sorted((folder / CHARGES).glob("*.xlsx")):
        is_needed = (folder / NEW / CHARGES / path.name).exists()
        if is_needed and not is_our_workbook(path, _CHARGE_TITLE):
            raise refusal("foreign-file", FOREIGN, str(path))
        # A copy that the user has saved under another name is the user's.
        is_of_flag = run_id_of(path) and is_our_workbook(path, f"{_CHARGE_TITLE}: {path.stem} as of")
        if is_needed or is_of_flag:
            earlier.append(f"{CHARGES}/{path.name}")
    return earlier


def restatement(folder: Path, reason: str) -> dict[str, object]:
    """Columns of the new run's audit_run. A damaged run is kept too, with what its summary still says."""
    stated = figures = stated_summary(folder)
    with suppress(InputError, duckdb.Error, LookupError, ValueError), saved_database(folder) as db:
        figures = sealed_summary(db)
    if isinstance(own := figures.get("version"), int) and own > current_version(folder):
        message = f"the run is version {own}, but version {own - 1} is gone from here; put it back first"
        raise refusal("missing-version", message, str(folder / VERSIONS))
    earlier = {"restates_total": figures.get("total"), "restates_seal": figures.get("seal")}
    earlier["restates_damaged"] = figures is stated or stated.get("seal") != figures["seal"]
    earlier["restates_as_of"] = figures.get("as_of")
    return {"version": current_version(folder) + 1, "restates_reason": printable(reason), **earlier}


def stated_summary(folder: Path) -> dict[str, Any]:
    """summary.json as it stands, unchecked against the seal. Empty if it is missing or damaged."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        figures: dict[str, Any] = json.loads((folder / SUMMARY).read_bytes())
        datetime.fromisoformat(figures["as_of"])
        return figures | {"total": float(figures["total"])}
    return {}


def standing(figures: dict[str, Any], run: Path | None) -> str:
    """One line that says what the run is, or nothing for a day's run in its first version."""
    return "; ".join(origin_sentences(figures, is_superseded=run is not None and is_kept_version(run)))
