"""--previous: find the last run, and warn of what a late, wrong or repeated feed would do to today's figures."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import astuple, dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from frtb import sql
from frtb.base.database import first_line, insert_rows, one_row, records, temp_table
from frtb.base.findings import Finding, InputError, quoted, refusal
from frtb.base.spelling import spelling
from frtb.loaders.context import Load
from frtb.loaders.rules.differences import differences
from frtb.loaders.rules.folder import stored_rulebook
from frtb.loaders.schema import ROW_TABLES
from frtb.reports.summary import by_columns, read_inputs
from frtb.reports.text import charge_name, money
from frtb.store.older import inputs_with_columns, is_older
from frtb.store.record import sealed_summary
from frtb.store.reruns import passed_over, stray_reruns
from frtb.store.run_folder import SIGNATURES, mend
from frtb.store.run_ids import DATABASE, SUMMARY
from frtb.store.saved import saved_database
from frtb.store.versions import stated_summary

from .previous_columns import column_findings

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
    damaged: tuple[Path, ...] = ()
    """The runs that were passed over, though they may be later."""
    reruns: tuple[Path, ...] = ()
    """The reruns that were passed over, and might else have been taken."""


def find_previous(given: Path, as_of: date, jump_ratio: float, jump_share: float) -> Previous:
    """Open the run that is given, or if that is a folder of runs, the latest sound one with an earlier date."""
    mend(folder := given.parent if given.name == DATABASE else given)
    if given.is_file() or _has_run(folder):
        return Previous(given, folder, _figures(folder), jump_ratio, jump_share)
    children = sorted(each for each in folder.iterdir() if each.is_dir()) if folder.is_dir() else []
    for child in children:
        with suppress(InputError):
            mend(child)
    ranks = {child: _rank(child) for child in children if _has_run(child)}
    strays = {child: ranks.pop(child)[0] for child in stray_reruns(list(ranks))}
    damaged = [child for child, rank in ranks.items() if not rank[0]]
    for child in sorted(ranks, key=ranks.__getitem__, reverse=True):
        if "" < ranks[child][0] < as_of.isoformat():
            with suppress(InputError):
                if (figures := _figures(child))["as_of"] == ranks[child][0]:
                    reruns = tuple(each for each, day in strays.items() if figures["as_of"] <= day < as_of.isoformat())
                    return Previous(given, child, figures, jump_ratio, jump_share, tuple(damaged), reruns)
            damaged.append(child)
    reruns = tuple(each for each, day in strays.items() if day < as_of.isoformat())
    return Previous(given, None, {}, jump_ratio, jump_share, tuple(damaged), reruns)


def _has_run(folder: Path) -> bool:
    return (folder / DATABASE).exists() or (folder / SUMMARY).exists()


def _rank(folder: Path) -> tuple[str, bool, int]:
    """Rank a run by its date, then by whether it is signed, then by when it was saved.

    A damaged run's date is taken where it still shows.
    """
    day = stated_summary(folder).get("as_of")
    if day is None:
        with suppress(InputError, duckdb.Error), saved_database(folder) as db:
            day = str(one_row(db, "select as_of from audit_run")[0])
    saved = max((folder / name).stat().st_mtime_ns for name in (SUMMARY, DATABASE) if (folder / name).exists())
    return day or "".join(re.findall(r"\d{4}-\d\d-\d\d", folder.name)[:1]), (folder / SIGNATURES).exists(), saved


def _figures(folder: Path) -> dict[str, Any]:
    if not stated_summary(folder):
        raise refusal("not-a-run", f"--previous needs a run, and its {SUMMARY} is missing or damaged", str(folder))
    with saved_database(folder) as db:
        try:
            hashes = db.execute("select distinct sha256 from input_source where sha256 is not null").fetchall()
            figures = sealed_summary(db) | {"rulebook": stored_rulebook(db), "hashes": {each for (each,) in hashes}}
            return figures | {"inputs": inputs_with_columns(db)} if is_older(figures) else figures
        except (duckdb.Error, LookupError, ValueError) as error:
            raise refusal("altered", f"the run is damaged or altered: {first_line(error)}", str(folder)) from None


def store_previous(load: Load, previous: Previous) -> None:
    if previous.folder and previous.figures["currency"] == load.currency:
        row = previous.figures["as_of"], previous.folder, previous.figures["total"], previous.figures["seal"]
        insert_rows(load.db, "input_previous", [row])


def check_against(load: Load, previous: Previous) -> None:
    insert_rows(load.db, "audit_finding", map(astuple, _findings(load, previous)))


def _findings(load: Load, previous: Previous) -> Iterator[Finding]:
    old = previous.figures
    for folder in previous.damaged:
        yield Finding("warning", "previous-damaged", "this run is damaged, so --previous passed it over", str(folder))
    yield from map(passed_over, previous.reruns)
    if previous.folder is None:
        yield Finding("note", "no-previous", f"{previous.given} has no earlier run, so nothing was compared")
        return
    if old["currency"] != load.currency:
        yield Finding("note", "previous-differs", f"the previous run is in {old['currency']}, so nothing was compared")
        return
    if changes := list(differences(old["rulebook"], load.rules)):
        changed = f"{changes[0].what} was {changes[0].old}, and is {changes[0].new}"
        if len(changes) > 1:
            changed += f" (and {len(changes) - 1:,} more)"
        yield Finding("note", "previous-differs", f"the previous run has other rules or settings: {changed}")
    yield from column_findings(old, read_inputs(load.db))
    yield from _portfolio_findings(load, previous)


def _portfolio_findings(load: Load, previous: Previous) -> Iterator[Finding]:
    """Warn of each portfolio that has gone, has the same deltas as before, or has a charge that jumped."""
    old, day = previous.figures, previous.figures["as_of"]
    before = _by_portfolio(old["charges"], old["portfolios"])
    after = _by_portfolio(records(load.db, "from capital_charge"), records(load.db, "from risk_portfolio"))
    if list(map(spelling, by_columns(old))) != list(map(spelling, load.by)):
        yield Finding("note", "previous-differs", "the previous run has another --by, so only the whole was compared")
        before = {"(all)": before["(all)"]}
    resent = _resent(load, old["hashes"])
    is_other_day = day != load.as_of.isoformat()
    jumps: dict[tuple[str, str, str], tuple[float, float]] = {}
    for key, (name, then) in before.items():
        if key not in after:
            message = f"the portfolio {quoted(name)} of {day} is absent; did its feed arrive?"
            yield Finding("warning", "gone-since-previous", message)
            continue
        name, now = after[key]
        for charge, move in _jumps(previous, then, now):
            jumps[name, *charge] = move
        if is_other_day and _deltas(now) and _deltas(now) == _deltas(then):
            message = f"every delta charge of {quoted(name)} is that of {day}; was the old file sent again?"
            yield Finding("warning", "same-as-previous", message)
        elif is_other_day and name in resent:
            message = f"every file with deltas of {quoted(name)} is that of {day}; was it sent again?"
            yield Finding("warning", "same-as-previous", message)
    yield from _jump_findings(load.db, jumps)


def _deltas(charges: _Charges) -> _Charges:
    """The delta charges that are not 0, to the cent."""
    return {
        (name, measure): round(value, 2) for (name, measure), value in charges.items() if measure == "delta" and value
    }


def _resent(load: Load, hashes: set[str]) -> set[str]:
    """The portfolios whose deltas are all in files that the previous run read too."""
    sources = load.db.execute(sql.query("queries/close/undated_sources"), [list(ROW_TABLES)]).fetchall()
    same = [source_id for source_id, digest in sources if digest in hashes]
    found = load.db.execute(sql.query("queries/close/resent_portfolios"), [same]).fetchall() if same else []
    return {name for (name,) in found}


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
    """Warn of each jump. A charge that has risen is shown at its largest row."""
    largest = {}
    if risen := [key for key, (old, new) in jumps.items() if new > old]:
        temp_table(db, "jumped_charge", "portfolio varchar, risk_class varchar, measure varchar", risen)
        largest = {row[:3]: row[3:] for row in db.execute(sql.query("queries/close/largest_rows")).fetchall()}
    for (name, *charge), (old, new) in jumps.items():
        message = f"{charge_name(*charge)} of {quoted(name)} went from {money(old)} to {money(new)}"
        *place, amount = largest.get((name, *charge), [0.0])
        advice = f"its largest row is this one, with {money(amount)}" if place else "check the feed"
        yield Finding("warning", "jump-since-previous", f"{message}; {advice}", *place)
