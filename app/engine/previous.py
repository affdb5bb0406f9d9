"""--previous: find the last run, and warn of what a late, wrong or repeated feed would do to today's figures."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import insert_rows, records
from frtb.base.findings import Finding, quoted, refusal
from frtb.base.spelling import spelling
from frtb.loaders.context import Load
from frtb.reports.text import charge_name, money
from frtb.store.run_folder import mend
from frtb.store.run_ids import DATABASE, SUMMARY
from frtb.store.saved import saved_database

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_Charges = dict[tuple[str, str], float]


@dataclass(frozen=True)
class Previous:
    given: Path
    folder: Path | None
    figures: dict[str, Any]
    jump_ratio: float
    jump_share: float


def find_previous(given: Path, as_of: date, jump_ratio: float, jump_share: float) -> Previous:
    """A run, or of a folder of runs the latest with an earlier date."""
    mend(folder := given.parent if given.name == DATABASE else given)
    if given.is_file() or (folder / DATABASE).exists() or (folder / SUMMARY).exists():
        found = [(folder, _summary(folder))]
    else:
        children = sorted(each for each in folder.iterdir() if each.is_dir()) if folder.is_dir() else []
        for child in children:
            mend(child)
        runs = [(child, _summary(child)) for child in children if (child / DATABASE).exists()]
        found = [(child, figures) for child, figures in runs if figures["as_of"] < as_of.isoformat()]
    if not found:
        return Previous(given, None, {}, jump_ratio, jump_share)
    folder, figures = max(found, key=lambda run: (run[1]["as_of"], (run[0] / SUMMARY).stat().st_mtime_ns))
    with saved_database(folder):
        return Previous(given, folder, figures, jump_ratio, jump_share)


def _summary(folder: Path) -> dict[str, Any]:
    try:
        figures: dict[str, Any] = json.loads((folder / SUMMARY).read_bytes())
        return {key: figures[key] for key in ("as_of", "currency", "by", "total", "charges", "portfolios")}
    except (OSError, ValueError, LookupError, TypeError):
        raise refusal(
            "not-a-run", f"--previous needs a run, and its {SUMMARY} is missing or damaged", str(folder)
        ) from None


def store_previous(load: Load, previous: Previous) -> None:
    if previous.folder and previous.figures["currency"] == load.currency:
        row = previous.figures["as_of"], previous.folder, previous.figures["total"]
        insert_rows(load.db, "input_previous", [row])


def check_against(load: Load, previous: Previous) -> None:
    insert_rows(load.db, "audit_finding", map(astuple, _findings(load, previous)))


def _findings(load: Load, previous: Previous) -> Iterator[Finding]:
    old = previous.figures
    if previous.folder is None:
        yield Finding("note", "no-previous", f"{previous.given} has no earlier run, so nothing was compared")
        return
    if old["currency"] != load.currency:
        yield Finding("note", "previous-differs", f"the previous run is in {old['currency']}, so nothing was compared")
        return
    before = _by_portfolio(old["charges"], old["portfolios"])
    after = _by_portfolio(*(records(load.db, f"from {table}") for table in ("capital_charge", "risk_portfolio")))
    old_by = [old["by"]] if isinstance(old["by"], str) else old["by"] or []
    if list(map(spelling, old_by)) != list(map(spelling, load.by)):
        yield Finding("note", "previous-differs", "the previous run has another --by, so only the whole was compared")
        before = {"(all)": before["(all)"]}
    jumps: dict[tuple[str, str, str], tuple[float, float]] = {}
    for key, (name, then) in before.items():
        if key not in after:
            message = f"the portfolio {quoted(name)} of {old['as_of']} is absent; did its feed arrive?"
            yield Finding("warning", "gone-since-previous", message)
            continue
        name, now = after[key]
        jumps |= {(name, *charge): move for charge, move in _jumps(previous, then, now)}
        deltas = [
            {key: round(value, 2) for key, value in each.items() if key[1] == "delta" and value} for each in (then, now)
        ]
        if old["as_of"] != load.as_of.isoformat() and deltas[1] and deltas[0] == deltas[1]:
            message = f"every delta charge of {quoted(name)} is that of {old['as_of']}; was the old file sent again?"
            yield Finding("warning", "same-as-previous", message)
    yield from _jump_findings(load.db, jumps)


def _by_portfolio(charges: list[dict[str, Any]], portfolios: list[dict[str, Any]]) -> dict[str, tuple[str, _Charges]]:
    medium: dict[str, _Charges] = defaultdict(dict)
    for row in charges:
        medium[row["portfolio"]][row["risk_class"], row["measure"]] = row["medium"]
    return {spelling(name): (name, medium[name]) for name in sorted(row["portfolio"] for row in portfolios)}


def _jumps(previous: Previous, then: _Charges, now: _Charges) -> Iterator[tuple[tuple[str, str], tuple[float, float]]]:
    for key in sorted(then | now):
        old, new = then.get(key, 0), now.get(key, 0)
        is_far = max(old, new) >= previous.jump_ratio * min(old, new) and old != new
        if is_far and abs(new - old) >= previous.jump_share * previous.figures["total"]:
            yield key, (old, new)


def _jump_findings(db: DuckDBPyConnection, jumps: dict[tuple[str, str, str], tuple[float, float]]) -> Iterator[Finding]:
    """A charge that has risen is shown at its largest row."""
    largest = {}
    if risen := [key for key, (old, new) in jumps.items() if new > old]:
        db.execute("create temp table jumped_charge (portfolio varchar, risk_class varchar, measure varchar)")
        insert_rows(db, "jumped_charge", risen)
        largest = {row[:3]: row[3:] for row in db.execute(sql.query("queries/close/largest_rows")).fetchall()}
    for (name, *charge), (old, new) in jumps.items():
        message = f"{charge_name(*charge)} of {quoted(name)} went from {money(old)} to {money(new)}"
        *place, amount = largest.get((name, *charge), [0.0])
        advice = f"its largest row is this one, with {money(amount)}" if place else "check the feed"
        yield Finding("warning", "jump-since-previous", f"{message}; {advice}", *place)
