"""Tell the reruns in a folder of runs from the days' own, so that a stress test is never taken for yesterday."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb

from frtb.base.findings import Finding, InputError

from .record import sealed_summary
from .run_folder import SIGNATURES, VERSIONS, mend
from .saved import saved_database
from .versions import stated_summary


def stray_reruns(folders: Sequence[Path]) -> list[Path]:
    """The reruns among these runs that do not stand for their day. There are none where every run is a rerun."""
    for folder in folders:
        # A run whose replacement was cut short has no summary until it is put back.
        with suppress(InputError):
            mend(folder)
    summaries = {folder: stated_summary(folder) for folder in folders}
    if not any(_has_run_from_files(folder) for folder in folders):
        return []
    return [
        folder for folder, summary in summaries.items() if summary.get("rerun_of") and not _is_days(folder, summary)
    ]


def passed_over(folder: Path) -> Finding:
    return Finding(
        "note", "rerun-passed-over", "this is a rerun and no day's own run, so it was passed over", str(folder)
    )


def _has_run_from_files(folder: Path) -> bool:
    """Whether the folder's run, or one that it has restated, was made from files."""
    summaries = map(stated_summary, (folder, *folder.glob(f"{VERSIONS}/*")))
    return any(summary and not summary.get("rerun_of") for summary in summaries)


def _is_days(folder: Path, summary: dict[str, Any]) -> bool:
    """Whether a rerun is signed or restates the day's run, and is of the whole book on that day."""
    is_signed = any(folder.glob(SIGNATURES)) or any(folder.glob(f"{VERSIONS}/*/{SIGNATURES}"))
    restates = summary.get("restates") and (_has_run_from_files(folder) or not (folder / VERSIONS).exists())
    if not (is_signed or restates):
        return False
    if "rerun_differs_by" not in summary:
        with suppress(InputError, duckdb.Error), saved_database(folder) as db:
            summary = sealed_summary(db)
    return not summary.get("rerun_differs_by")
