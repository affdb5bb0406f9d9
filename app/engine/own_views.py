"""The bank's own SQL: make a view of each file and lookup, run the checks, and fetch the sheets."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter

import duckdb

from frtb import sql
from frtb.base import limits
from frtb.base.codes import declared
from frtb.base.database import columns_of, first_line, identifier, insert_rows, literal, one_row, reason_of
from frtb.base.findings import Finding, InputError, list_findings, quoted
from frtb.loaders.context import Load
from frtb.loaders.formats.sql_files import SqlFile
from frtb.loaders.own_sql import CODE, LAYOUT, OwnFile, with_headers
from frtb.reports.answers import Answer, read_answer
from frtb.reports.sheet_titles import title_fault
from frtb.store.record import SEAL

from .earlier_reading import stored_lookups
from .own_reads import SCHEMA, own_views_read

MOST_SHEET_ROWS = 10_000
_MOST_FINDINGS = 5_000_000
"""A check with more rows than this has gone wrong, and would fill the disk."""


def stored_own_files(db: duckdb.DuckDBPyConnection, run: str) -> list[OwnFile]:
    """The files of --sql that the attached database `run` has stored."""
    stored = db.execute(f"select file, text, sha256 from {run}.main.input_own_sql").fetchall()
    return [with_headers(SqlFile(*row)) for row in stored]


def run_own_sql(load: Load) -> list[Answer]:
    """Returns the sheets. Raises InputError with the faults of all files, and the rows of any `Check: error`."""
    db, files = load.db, load.own_sql
    if not files:
        return []
    _store(load)
    lookups = stored_lookups(db, "input_lookup")
    of_run = {name for (name,) in db.execute(sql.query("queries/close/run_objects")).fetchall()}
    faults = list(_name_faults(files, list(lookups), of_run))
    _check_titles(files)
    db.execute(f"create schema {SCHEMA}; create temp table own_finding as from audit_finding limit 0")
    for name, select in lookups.items():
        _create_view(db, name, select, f"The rows of --lookup {name}, as text.")
    made = _create_views(db, files, {name.lower() for name in lookups}, of_run)
    for file in made:
        if file.check:
            with _running(load, file):
                _run_check(db, file)
    # Only now, so that no check sees the findings of another, and a sheet sees those of all.
    db.execute("insert into audit_finding from own_finding where level = 'warning'")
    sheets = []
    for file in made:
        if file.sheet:
            with _running(load, file):
                sheets.append(read_answer(db, _view(file.name), MOST_SHEET_ROWS, file.sheet, file.comment))
    faults += dict.fromkeys(fault for file in files for fault in file.faults)
    rows, counts = list_findings(db, "(from own_finding where level = 'error')", limits.LISTED_FAULTS)
    if faults or rows:
        raise InputError([*faults, *rows], counts + Counter((fault.level, fault.code) for fault in faults))
    return sheets


def _store(load: Load) -> None:
    stored = [(each.name, *each.source, each.check, each.sheet) for each in load.own_sql]
    insert_rows(load.db, "input_own_sql", stored)
    load.db.execute(sql.query("queries/close/own_sources"), [LAYOUT])


def _view(name: str) -> str:
    return f"{SCHEMA}.{name if re.fullmatch('[a-z_][a-z0-9_]*', name) else identifier(name)}"


def _name_faults(files: Sequence[OwnFile], lookups: list[str], of_run: set[str]) -> Iterator[Finding]:
    """Refuse a name that is taken. One DuckDB release would read it as the own view, and another as the run's."""
    counts = Counter(name.lower() for name in [*lookups, *(each.name for each in files)])
    for file in files:
        if counts[file.name.lower()] > 1:
            file.refuse(f"another file or a lookup is also named {quoted(file.name)}; rename one")
        elif file.name.lower() in {*of_run, SEAL}:
            file.refuse(f"the run has a table or view named {quoted(file.name)}; rename the file")
        elif file.check and file.code in declared():
            file.refuse(f"frtb has a finding of its own with the code {file.code}; rename the file")
    for name in lookups:
        if name.lower() in {*of_run, SEAL}:
            yield Finding("error", CODE, f"the run has a table or view named {quoted(name)}; rename the --lookup")


def _check_titles(files: Sequence[OwnFile]) -> None:
    counts = Counter(each.sheet.lower() for each in files if each.sheet)
    for file in files:
        if file.sheet is not None:
            fault = "another file has it too" if counts[file.sheet.lower()] > 1 else title_fault(file.sheet)
            if fault:
                file.refuse(f"the sheet cannot have the title {quoted(file.sheet)}: {fault}")


def _create_views(
    db: duckdb.DuckDBPyConnection, files: Sequence[OwnFile], lookups: set[str], of_run: set[str]
) -> list[OwnFile]:
    """Create each view after those that it reads, and return the files of those made.

    One that reads a faulty file is not.
    """
    by_name = {each.name.lower(): each for each in files}
    reads, made = dict[str, set[str]](), set(lookups)
    for file in files:
        said = len(file.faults)
        if file.source.sha256:
            reads[file.name.lower()] = own_views_read(db, file, of_run, {*by_name, *lookups})
        if len(file.faults) > said:
            # It may read another file, so it is not even bound.
            del reads[file.name.lower()]
    for name in _in_order(reads, by_name):
        if name in reads and name not in made and name not in of_run and reads[name] <= made:
            file = by_name[name]
            try:
                _create_view(db, file.name, file.source.text, file.comment)
                made.add(name)
            except duckdb.InterruptException:
                raise
            except duckdb.Error as error:
                file.refuse(reason_of(error))
    return [each for name, each in by_name.items() if name in made - lookups]


def _in_order(reads: dict[str, set[str]], by_name: dict[str, OwnFile]) -> list[str]:
    """Views that read each other in a circle are refused, and left out."""
    while True:
        try:
            return list(TopologicalSorter(reads).static_order())
        except CycleError as error:
            circle = error.args[1][::-1]
            listed = ", which reads ".join(by_name[name].source.file for name in circle[1:])
            by_name[circle[0]].refuse(f"the views read each other in a circle: this reads {listed}")
            for name in circle[1:]:
                del reads[name]


def _create_view(db: duckdb.DuckDBPyConnection, name: str, select: str, comment: str) -> None:
    db.execute(f"create view {_view(name)} as\n{select}")
    if comment:
        db.execute(f"comment on view {_view(name)} is {literal(comment)}")


@contextmanager
def _running(load: Load, file: OwnFile) -> Iterator[None]:
    """What goes wrong while a select runs is a fault of its file."""
    load.announce(f"Running {file.source.file}")
    try:
        yield
    except duckdb.InterruptException:
        raise
    except duckdb.OutOfMemoryException as error:
        file.refuse(
            f"memory ran out; mend the select, or give more with --memory ({first_line(error)})", "out-of-memory"
        )
    except duckdb.Error as error:
        file.refuse(reason_of(error))


def _run_check(db: duckdb.DuckDBPyConnection, file: OwnFile) -> None:
    (count,) = one_row(
        db, f"create or replace temp table own_row as from {_view(file.name)} limit {_MOST_FINDINGS + 1}"
    )
    if count > _MOST_FINDINGS:
        file.refuse(f"the check gives over {_MOST_FINDINGS:,} rows; mend the select, or have it count them")
    elif count:
        names = list(columns_of(db, "own_row"))
        message = next((f"{identifier(name)}::varchar" for name in names if name.lower() == "message"), "null")
        values = [f"{literal(name + ' = ')} || coalesce({identifier(name)}::varchar, 'null')" for name in names]
        text = f"coalesce({message}, concat_ws(', ', {', '.join(values)}))"
        rows = f"select ? as level, ? as code, {text} as message, ? as file from own_row"
        db.execute(f"insert into own_finding by name {rows}", [file.check, file.code, file.source.file])
