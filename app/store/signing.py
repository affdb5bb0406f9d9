"""Sign a run off. The signature records what was open, so that it is known what the signer saw."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from frtb.base.findings import Finding, InputError, quoted, wrong_usage
from frtb.loaders.formats.folders import printable
from frtb.reports.summary import to_json
from frtb.reports.text import money

from .record import login
from .run_folder import SIGNATURES, replacing
from .run_ids import DATABASE
from .versions import SIGNATURES_FORMAT, signatures_of

BREACH = "limit-breach"


@dataclass(frozen=True)
class Signer:
    name: str
    note: str | None
    is_strict: bool
    accepted: tuple[str, ...]


def sign(run: Path, summary: dict[str, Any], signer: Signer, verify: Callable[[], list[Finding]]) -> dict[str, Any]:
    """The folder is locked from before `verify`, so no other run can take this one's place meanwhile."""
    folder = run.parent if run.name == DATABASE else run
    if not signer.name.strip() or not folder.is_dir():
        raise wrong_usage("bad-option", "give a run's folder, and a name with --by")
    with replacing(folder, lambda: [SIGNATURES] if (folder / SIGNATURES).exists() else []) as new:
        signature = _signature(summary, signer)
        reasons = list(_unaccepted(signature)) if signer.is_strict else []
        if faults := verify():
            reasons += [Finding("error", "not-verified", "the run fails verify, so it was not signed"), *faults]
        if reasons:
            raise InputError(reasons)
        content = {"format_version": SIGNATURES_FORMAT, "signatures": [*signatures_of(folder), signature]}
        (new / SIGNATURES).write_text(to_json(content) + "\n", encoding="utf-8")
    return signature


def _signature(summary: dict[str, Any], signer: Signer) -> dict[str, Any]:
    warnings = (each for each in summary["findings"] if each["level"] == "warning")
    return {
        "by": printable(signer.name.strip()),
        "login": login(),
        "at": datetime.now(UTC).isoformat(timespec="seconds"),
        "note": signer.note and printable(signer.note),
        "seal": summary["seal"],
        "warnings": [each for each in warnings if each["code"] not in summary["accepted"]],
        "breaches": [limit for limit in summary["limits"] if limit["breached"]],
        "adjustments": [line for line in summary["adjustments"] if line["rows"]],
        "accepted": sorted(set(signer.accepted)),
    }


def _unaccepted(signature: dict[str, Any]) -> Iterator[Finding]:
    """An error for each kind of open warning, and for each breach."""
    for code, first in {each["code"]: each for each in reversed(signature["warnings"])}.items():
        if code not in signature["accepted"]:
            message = f"a warning is open: {quoted(first['message'])}; mend it, or give --accept {code}"
            yield Finding("error", "strict", message, first["file"], first["sheet"], first["row"])
    for limit in () if BREACH in signature["accepted"] else signature["breaches"]:
        whose = " ".join(filter(None, (limit["portfolio"], limit["risk_class"])))
        message = f"{whose} uses {money(limit['used'])} of a limit of {money(limit['limit'])}; give --accept {BREACH}"
        yield Finding("error", BREACH, message)
