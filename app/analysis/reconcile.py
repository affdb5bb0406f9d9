"""`frtb reconcile`: compare a run with another engine's results, and name the departures that reproduce each break."""

from __future__ import annotations

import math
import os
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace
from itertools import combinations
from math import fsum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import has_rows, one_row
from frtb.base.findings import Finding, list_findings, wrong_usage
from frtb.base.limits import LISTED_FAULTS
from frtb.base.rulebook import Rulebook
from frtb.base.spelling import spelling
from frtb.dense.book import Book, Risk
from frtb.dense.capital import Charge, Holding, dense_charge, holdings, read_parameters
from frtb.dense.parameters import Parameters
from frtb.loaders.inputs import reading_aside
from frtb.loaders.layouts.headers import find_header
from frtb.loaders.layouts.reading import Reading
from frtb.loaders.layouts.reference import RESULTS
from frtb.loaders.layouts.survey import open_tables
from frtb.loaders.rules.folder import stored_rulebook
from frtb.loaders.tables.results import Figure, read_results
from frtb.reports.progress import Progress
from frtb.reports.reconciliation import explanation
from frtb.reports.summary import SCENARIOS, counted, summary
from frtb.store.older import release_of
from frtb.store.outputs import input_hashes, replacing_workbook

from .departures import Departure, departures

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Figures = dict[str, float]
Departures = tuple[type[Departure], ...]


def reconcile(
    db: DuckDBPyConnection,
    theirs: Any,
    tolerance: float,
    reading: Reading,
    progress: Progress,
    out: str | os.PathLike[str] | None = None,
    folder: Path | None = None,
) -> dict[str, Any]:
    if not 0 <= tolerance < math.inf:
        raise wrong_usage("bad-option", f"the tolerance cannot be {tolerance}; give an amount of 0 or more")
    rules, ours = stored_rulebook(db), _our_figures(db)
    given, findings, hashes = _read(db, rules, theirs, reading)
    given = _in_our_spelling(given, ours)
    rows: list[dict[str, Any]] = [
        figure._asdict()
        | {"ours": ours.get(figure, dict.fromkeys(SCENARIOS, 0.0)), "theirs": values, "is_ours": figure in ours}
        for figure, values in given.items()
    ]
    breaks = [row for row in rows if not _agree(row["ours"], row["theirs"], tolerance)]
    if breaks:
        findings += _explain(db, rules, breaks, tolerance, progress)
        rates = dict(db.execute("select currency, rate from input_fx_rate").fetchall())
        buckets = defaultdict(list)
        for row in (row for row in rows if row["bucket"]):
            buckets[row["portfolio"], row["risk_class"], row["measure"], None].append(row)
        for row in breaks:
            below = buckets[row["portfolio"], row["risk_class"], row["measure"], row["bucket"]]
            row["explanation"] = explanation(row, row.pop("departures"), below, rates, tolerance)
    portfolios = {figure.portfolio for figure in given}
    answer = {
        "compared": len(rows),
        "tolerance": tolerance,
        "missing": [
            {"portfolio": figure.portfolio, "risk_class": figure.risk_class, "measure": figure.measure}
            for figure in ours
            if figure.bucket is None and figure.portfolio in portfolios and figure not in given
        ],
        "breaks": breaks,
        "agreed": [row for row in rows if "explanation" not in row],
        "findings": counted(findings, Counter((finding.level, finding.code) for finding in findings)),
    }
    if out is not None:
        from frtb.reports.excel.reconciliation import write_reconciliation

        with replacing_workbook(Path(out), "FRTB reconciliation", folder, input_hashes(db) | hashes) as path:
            write_reconciliation(path, answer, summary(db))
    return answer


def _our_figures(db: DuckDBPyConnection) -> dict[Figure, Figures]:
    rows = db.execute(sql.query("queries/explain/figures")).fetchall()
    return {Figure(*row[:4]): dict(zip(SCENARIOS, row[4:7], strict=True)) for row in rows}


def _read(
    db: DuckDBPyConnection, rules: Rulebook, theirs: Any, reading: Reading
) -> tuple[dict[Figure, Figures], list[Finding], set[str]]:
    as_of, currency = one_row(db, "select as_of, currency from input_run")
    with reading_aside(rules, as_of, currency, reading, _header_score) as (load, opener):
        tables = open_tables(opener, theirs)
        figures, (findings, _) = read_results(load, tables), list_findings(load.db, "input_finding", LISTED_FAULTS)
        return figures, findings, {part.sha256() for table in tables for part in table.parts}


def _header_score(head: list[Any]) -> int:
    header = find_header(head, (RESULTS,))
    return len(header.positions) if header else 0


def _in_our_spelling(given: dict[Figure, Figures], ours: Collection[Figure]) -> dict[Figure, Figures]:
    portfolios = {spelling(figure.portfolio): figure.portfolio for figure in ours}
    buckets = {(figure.risk_class, spelling(figure.bucket)): figure.bucket for figure in ours if figure.bucket}
    return {
        figure._replace(
            portfolio=portfolios.get(spelling(figure.portfolio), figure.portfolio),
            bucket=figure.bucket and buckets.get((figure.risk_class, spelling(figure.bucket)), figure.bucket),
        ): values
        for figure, values in given.items()
    }


def _agree(ours: Figures, theirs: Figures, tolerance: float) -> bool:
    """A difference of exactly the tolerance agrees, whatever the last bit of the two figures."""
    return all(abs(ours[name] - value) <= tolerance + 4 * math.ulp(value) for name, value in theirs.items())


def _explain(
    db: DuckDBPyConnection, rules: Rulebook, breaks: list[dict[str, Any]], tolerance: float, progress: Progress
) -> list[Finding]:
    """Give each break its `explained_by` and `or_by`. Only the broken charges are read and calculated."""
    progress.announce("Reading the broken charges")
    release = release_of(db)
    book, plain = Book(db, rules, release, {row["risk_class"] for row in breaks}), read_parameters(db, rules, release)
    held: dict[tuple[str, str, str], list[Holding]] = defaultdict(list)
    for each in holdings(book, plain, {row["portfolio"] for row in breaks}):
        held[each.portfolio, each.risk_class, each.measure].append(each)
    unsupported, every = _unsupported(db, rules), departures(rules)
    if not (book.sectors or has_rows(db, "input_parameter")):
        every = [each for each in every if each.choice != "parameter_sheets" or each.code in unsupported]
    calculator, skipped = _Calculator(db, rules, book.risks), dict[str, str]()
    for done, row in enumerate(breaks):
        progress.announce(f"Explaining break {done + 1:,} of {len(breaks):,}", done / len(breaks))
        parts = held[row["portfolio"], row["risk_class"], row["measure"]] if row["is_ours"] else []
        possible = [each for each in every if parts and each.applies(row["risk_class"], row["measure"])]
        if not any(row["theirs"].values()):
            # Any small charge is near 0 once it is divided by 10,000.
            possible = [each for each in possible if each.code != "per-basis-point"]
        skipped |= {each.code: unsupported[each.code] for each in possible if each.code in unsupported}
        found: list[Departures] = []
        for size in (1, 2):
            found = found or [
                chosen
                for chosen in combinations((each for each in possible if each.code not in unsupported), size)
                if len({each.choice or each.code for each in chosen}) == size
                and calculator.reproduces(chosen, parts, row, tolerance)
            ]
        first, *others = [[each.code for each in chosen] for chosen in found] or [[]]
        row |= {"explained_by": first, "or_by": others, "departures": found[0] if found else ()}
    return [Finding("note", "departure-skipped", f"{code} was not tried: {why}") for code, why in skipped.items()]


def _unsupported(db: DuckDBPyConnection, rules: Rulebook) -> dict[str, str]:
    """The departures that need what the run did not keep."""
    reasons = {}
    if not release_of(db).keeps_jtd_signs and has_rows(db, "input_lake"):
        reasons["no-obligor-netting"] = "Spark netted this run's longs and shorts together"
    unread = {code for (code,) in db.execute("select distinct code from input_finding").fetchall()}
    if "parameter-sheet-ignored" in unread:
        reasons["set:parameter_sheets=true"] = "the run did not keep its parameter sheets"
    if "positions-not-used" in unread and rules.settings["securitisation_sheet"] == "false":
        reasons["set:securitisation_sheet=true"] = "the run did not keep the sheets that it did not use"
    return reasons


class _Calculator:
    """The second calculation under departures. A charge and its buckets share each result."""

    def __init__(self, db: DuckDBPyConnection, rules: Rulebook, risks: list[Risk]) -> None:
        self._db, self._rules, self._risks = db, rules, risks
        self._parameters: dict[Departures, Parameters] = {}
        self._charges: dict[tuple[Departures, int], Charge] = {}
        (medium,) = (row for row in rules["scenario"] if row["scenario"] == "medium")
        self._is_medium_plain = [medium[key] for key in ("slope", "intercept", "floor_slope", "cap")] == [1, 0, 1, 1]

    def reproduces(self, chosen: Departures, parts: list[Holding], row: dict[str, Any], tolerance: float) -> bool:
        """Whether these departures give their figures.

        The medium one is tried first, since it rules most out cheaply.
        """
        if self._is_medium_plain and "medium" in row["theirs"]:
            others = self._figures(tuple(each for each in chosen if not each.is_in_scaling), parts, row["bucket"])
            if not _agree(others, {"medium": row["theirs"]["medium"]}, tolerance):
                return False
        return _agree(self._figures(chosen, parts, row["bucket"]), row["theirs"], tolerance)

    def _figures(self, chosen: Departures, parts: list[Holding], bucket: str | None) -> Figures:
        charges = [self._charge(tuple(each for each in chosen if not each.is_after_buckets), part) for part in parts]
        values = [
            each.values if bucket is None else each.buckets[bucket].k
            for each in charges
            if bucket in (None, *each.buckets)
        ]
        reported = self._under(chosen).reported
        return {name: reported(fsum(each[name] for each in values), parts[0].measure) for name in SCENARIOS}

    def _charge(self, chosen: Departures, holding: Holding) -> Charge:
        if (chosen, id(holding)) not in self._charges:
            within = tuple(each for each in chosen if each.choice != "across buckets")
            known = self._charge(within, holding).buckets if within != chosen else None
            self._charges[chosen, id(holding)] = dense_charge(self._under(chosen), self._risks, holding, known)
        return self._charges[chosen, id(holding)]

    def _under(self, chosen: Departures) -> Parameters:
        if chosen not in self._parameters:
            changes = {key: value for each in chosen for key, value in each.changes.items()}
            settings = [row | {"value": changes.get(row["key"], row["value"])} for row in self._rules["setting"]]
            rules = replace(self._rules, tables={**self._rules.tables, "setting": settings})
            self._parameters[chosen] = read_parameters(
                self._db, rules, release_of(self._db), type("Departed", (*chosen, Parameters), {})
            )
        return self._parameters[chosen]
