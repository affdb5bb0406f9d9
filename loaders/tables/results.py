"""Read another engine's results, for `frtb reconcile`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from frtb.base.findings import CellError
from frtb.base.rulebook import RuleRow
from frtb.base.spelling import spelling
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import find_header
from frtb.loaders.layouts.reference import RESULTS, SCENARIO_WORDS
from frtb.loaders.layouts.survey import header_faults
from frtb.loaders.pipeline.stages import typed_records
from frtb.loaders.pipeline.typed import read_column
from frtb.loaders.values.kinds import AMOUNT
from frtb.loaders.values.words import Vocabulary, parse_currency, parse_pair, whole_number

_SCENARIOS = ("low", "medium", "high")
_SCENARIO = Vocabulary.of("scenario", SCENARIO_WORDS)


class Figure(NamedTuple):
    portfolio: str
    risk_class: str
    measure: str
    bucket: str | None


def read_results(load: Load, tables: Sequence[Table]) -> dict[Figure, dict[str, float]]:
    """Each charge or bucket with its figures by scenario. Raises InputError with every fault."""
    found: dict[Figure, dict[str, float]] = {}
    places: dict[tuple[object, ...], str] = {}
    spellings: dict[tuple[object, ...], Figure] = {}
    for table in tables:
        header = find_header(table.head, (RESULTS,))
        columns = header.positions.keys() if header else set[str]()
        if header is None or not ({"scenario", "value"} <= columns or not columns.isdisjoint(_SCENARIOS)):
            load.report("note", "sheet-not-used", "this was not used: it has no results", table)
            continue
        if faults := header_faults(table, header):
            load.findings += faults
            continue
        rows, listed = typed_records(load, table, header)
        if not {*_SCENARIOS} <= columns and "value" not in columns:
            _refuse_unknown_figures(load, rows, listed)
        for figure, scenario, value, number, at in _figures(load, rows, listed):
            key = (*(text and spelling(text) for text in figure), scenario)
            if key in places:
                message = (
                    f"the {scenario} figure of this {'bucket' if figure.bucket else 'charge'} is also in {places[key]}"
                )
                load.report("error", "figure-twice", message, rows, number, at)
            places.setdefault(key, rows.table.place(number, at))
            found.setdefault(spellings.setdefault(key[:-1], figure), {})[scenario] = value
    if not found and not load.has_errors:
        message = (
            "there is nothing to compare; give risk_class, measure, and either low, medium and high or scenario and "
            "value, with at least one figure"
        )
        first = tables[0]
        load.report("error", "nothing-to-compare", message, first, first.head[0][0] if first.head else None, 0)
    load.store_findings()
    return found


def _refuse_unknown_figures(load: Load, rows: Rows, listed: list[dict[str, Any]]) -> None:
    """Refuse a further column of numbers where a scenario is missing.

    It may be that scenario, and would go unchecked.
    """
    for at in rows.header.further:
        values = read_column(load, rows, listed, at, AMOUNT)
        is_count = re.search(r"(?i)count|rows|trades|date|(\b|_)(id|no)\b", rows.header.titles[at])
        if not is_count and {type(value) for value in values} - {type(None)} == {float}:
            message = "this column of figures would not be compared; head it low, medium or high, or remove it"
            load.report("error", "unknown-column", message, rows, at=at)


def _figures(load: Load, rows: Rows, listed: list[dict[str, Any]]) -> Iterator[tuple[Figure, str, float, int, int]]:
    positions = rows.header.positions
    for row in listed:
        number = row["source_row"]
        charges = {each["measure"]: each for each in load.rules["charge"] if each["risk_class"] == row["risk_class"]}
        if not charges:
            continue
        column = "measure"
        try:
            measure = Vocabulary.of("measure", list(charges)).parse(
                row["measure"] or (next(iter(charges)) if len(charges) == 1 else "")
            )
            column = "bucket"
            bucket = row["bucket"] and _bucket(load, charges[measure], row["bucket"])
            column = "scenario"
            given = [(name, row[name], positions[name]) for name in _SCENARIOS if row[name] is not None]
            if row["value"] is not None:
                # Default risk and the add-on have one figure, and need no scenario.
                is_flat = row["scenario"] is None and measure in ("jtd", "notional")
                names = _SCENARIOS if is_flat else [_SCENARIO.parse(row["scenario"] or "")]
                given += [(name, row["value"], positions["value"]) for name in names]
        except CellError as error:
            load.report("error", error.code, str(error), rows, number, positions.get(column))
            continue
        figure = Figure(row["portfolio"] or "(all)", row["risk_class"], measure, bucket)
        yield from ((figure, name, value, number, at) for name, value, at in given)


def _bucket(load: Load, charge: RuleRow, text: str) -> str:
    """The bucket as the run spells it."""
    kind, onshore = charge["bucket_kind"], load.words.onshore
    if kind == "listed":
        return load.words.buckets(charge["risk_class"]).numbered(text, is_basel=False)
    if kind == "label":
        return whole_number(text) if "." in text else text
    codes = parse_pair(text) if kind == "currency_pair" else [parse_currency(text)]
    return "".join(sorted(onshore.get(code, code) for code in codes))
