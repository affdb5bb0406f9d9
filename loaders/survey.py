"""Open every input and know each table's layout, before any rows are loaded."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from frtb.loaders import layouts
from frtb.loaders.columnar import read_frame
from frtb.loaders.context import Reading
from frtb.loaders.database import first_line
from frtb.loaders.files import BINARY_ENDINGS, Input, Opener, file_names, find_inputs, printable
from frtb.loaders.findings import Finding, InputError, refusal, wrong_usage
from frtb.loaders.headers import Header, find_header, unused_advice
from frtb.loaders.mapping import Feed, Map, fit_map, read_map
from frtb.loaders.tables import Table, column_letter


@dataclass
class Survey:
    usable: list[tuple[Table, Header, Feed | None]] = field(default_factory=list)
    unused: list[Table] = field(default_factory=list)
    lakes: list[Any] = field(default_factory=list)
    """Inputs that Spark nets."""
    rates: tuple[Table, Header] | None = None
    mapping: Map | None = None
    findings: list[Finding] = field(default_factory=list)

    def default_rules(self) -> str:
        kinds = {header.layout is layouts.RISK_TABLE for _, header, _ in self.usable} | (
            {True} if self.lakes else set()
        )
        if len(kinds) > 1:
            message = "the inputs mix workbook layouts and risk tables; choose --rules basel or --rules workbook"
            raise InputError([Finding("error", "choose-rules", message), *self.findings])
        return "workbook" if kinds == {False} else "basel"


@contextmanager
def gathering(findings: list[Finding], file: str | None = None) -> Iterator[None]:
    """Let one bad file stop itself, not the search for faults in the others."""
    import duckdb

    try:
        yield
    except InputError as error:
        findings += error.faults
    except duckdb.InvalidInputException as error:
        findings.append(Finding("error", "broken-file", f"the file cannot be read: {first_line(error)}", file))


def survey_inputs(opener: Opener, inputs: Sequence[Any], reading: Reading, is_output: Callable[[Path], bool]) -> Survey:
    survey = Survey()
    if reading.map:
        survey.mapping = read_map(opener.db, reading.map)
    if reading.fx:
        with gathering(survey.findings):
            survey.rates = _rates(opener, reading.fx, survey)
    rates_path = reading.fx and reading.fx.resolve()
    found: list[Input] = []
    tables: list[Table] = []
    for number, given in enumerate(inputs, 1):
        package = type(given).__module__.partition(".")[0]
        is_path = isinstance(given, str | os.PathLike)
        if package == "pyspark" or (is_path and reading.engine == "spark" and not _is_workbook(given)):
            survey.lakes.append(given)
        elif is_path:
            with gathering(survey.findings):
                found += find_inputs(
                    opener.db, Path(given), lambda path: path.resolve() == rates_path or is_output(path)
                )
        elif hasattr(given, "iloc") and hasattr(given, "columns"):
            with gathering(survey.findings):
                tables.append(read_frame(opener.db, given, number))
        else:
            raise wrong_usage("bad-input", f"an input must be a path or a DataFrame, not {type(given).__name__}")
    names = file_names(found)
    for each in found:
        with gathering(survey.findings, names[each.paths[0]]):
            tables += opener.open(each, names)
    for table in tables:
        _sort(opener, table, survey)
    has_errors = any(finding.level == "error" for finding in survey.findings)
    if survey.mapping and not has_errors and not any(feed for _, _, feed in survey.usable):
        survey.findings.append(Finding("error", "bad-map", "the map fits none of the inputs", survey.mapping.file))
    return survey


def _is_workbook(path: str | os.PathLike[str]) -> bool:
    return str(path).lower().endswith((".xlsx", ".xlsm", ".xls"))


def _rates(opener: Opener, path: Path, survey: Survey) -> tuple[Table, Header] | None:
    name = printable(Path(path.name))
    for table in opener.open_file(path, name):
        if header := find_header(table.head, (layouts.FX_RATES,)):
            faults = header_faults(table, header)
            survey.findings += faults
            return None if faults else (table, header)
    raise refusal("missing-column", "the FX file needs the columns currency and rate", name)


def _sort(opener: Opener, table: Table, survey: Survey) -> None:
    def report(level: str, code: str, message: str) -> None:
        survey.findings.append(Finding(level, code, message, table.file, table.sheet))

    header = find_header(table.head)
    is_whole = header is not None and not header.missing
    if survey.mapping and table.head and not (header and is_whole and header.layout is not layouts.RISK_TABLE):
        feed = fit_map(opener.db, survey.mapping, table)
        if isinstance(feed, Feed):
            survey.usable.append((table, feed.header, feed))
            return
        if not is_whole:
            level = "error" if table.sheet is None else "note"
            report(level, "bad-map", f"the map {survey.mapping.file} does not fit this table: {feed}")
            if level == "error":
                return
    if header is not None:
        faults = header_faults(table, header)
        survey.findings += faults
        if not faults:
            survey.usable.append((table, header, None))
    elif table.is_text and table.file.lower().endswith(BINARY_ENDINGS):
        report(
            "error", "not-a-workbook", "this is no workbook or Parquet file, whatever its name; save it again as one"
        )
    else:
        survey.unused.append(table)
        what = "sheet" if table.sheet else "table"
        if advice := unused_advice(table.head):
            report("warning", "positions-not-used", f"the {what} looks like positions but was not used; {advice}")
        else:
            report(
                "note",
                "sheet-not-used",
                f"the {what} was not used: " + ("its headers are of no known layout" if table.head else "it is empty"),
            )


def header_faults(table: Table, header: Header) -> list[Finding]:
    def fault(code: str, message: str, column: str, at: int) -> Finding:
        row, letter = header.row[0] or None, table.letter(at)
        return Finding("error", code, message, table.file, table.sheet, row, column, letter and f"{letter}{row}")

    needed = ", ".join(column.header for column in header.layout.columns if column.is_needed)
    return [
        fault(
            "missing-column",
            f"the column {column.header} is missing; the layout of {header.layout.name} needs {needed}",
            column.header,
            min(header.positions.values()),
        )
        for column in header.missing
    ] + [
        fault(
            "repeated-column",
            f"columns {column_letter(header.positions[column.name])} and {column_letter(at)} both mean "
            f"{column.header}; remove or rename one",
            header.titles[at],
            at,
        )
        for column, at in header.repeated
    ]
