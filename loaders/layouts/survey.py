"""Open every input and know each table's layout, before any rows are loaded."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from frtb.base.database import first_line
from frtb.base.findings import Finding, InputError, UsageError, refusal, wrong_usage
from frtb.loaders.formats.columnar import read_frame, read_stream
from frtb.loaders.formats.files import Opener
from frtb.loaders.formats.folders import BINARY_ENDINGS, expand, file_names, find_inputs
from frtb.loaders.formats.tables import Input, Table, column_letter

from .columns import Layout
from .headers import (
    INPUT_LAYOUTS,
    Header,
    best_fit,
    find_header,
    header_score,
    nearest_layout,
    table_beside,
    titles,
    unused_advice,
    whole_fit,
    widest_row,
)
from .maps import Feed, Lookup, Map, Misfit, Usable, fit_map, is_named, map_query, maps_for, open_lookup, read_map
from .matrices import is_grid_of_amounts
from .reading import EarlierMap, Reading
from .reference import FX_RATES
from .risk import RISK_TABLE
from .workbooks import TRANCHES

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


class StaticFile(NamedTuple):
    """The tables of a file that stands beside the inputs."""

    flag: str
    tables: list[Table]
    name: str = ""
    """The name of the index, if it was given with the file."""
    is_replacement: bool = False
    """Whether it takes the place of a stored run's table."""


@dataclass
class Survey:
    usable: list[Usable] = field(default_factory=list)
    unused: list[Table] = field(default_factory=list)
    spark_inputs: list[Any] = field(default_factory=list)
    """What Spark nets: tables in local files, and whatever only Spark can open."""
    layouts: Sequence[Layout] = INPUT_LAYOUTS
    maps: list[Map] = field(default_factory=list)
    lookups: list[Lookup] = field(default_factory=list)
    static_data: list[StaticFile] = field(default_factory=list)
    misfits: dict[Map, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Why each map does not fit each table."""
    feeds: dict[tuple[Map, ...], list[Feed]] = field(default_factory=lambda: defaultdict(list))
    """How each choice of maps has read files, so that another with the same header is known at once."""
    fitted: set[str] = field(default_factory=set)
    """The maps that fit some table."""
    earlier_maps: dict[Map, EarlierMap] = field(default_factory=dict)
    """The maps of the stored run to which a question is put."""
    map_flags: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """By a map's text, the flags whose tables it read."""
    near_misses: list[tuple[Table, Header]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def static_tables(self) -> list[Table]:
        """The lookups, and the tables of --fx, --issuers and so on."""
        return [each.table for each in self.lookups] + [table for each in self.static_data for table in each.tables]

    @property
    def paths(self) -> list[Path]:
        """Every file that was opened."""
        tables = [*(each.table for each in self.usable), *self.unused, *self.static_tables]
        return [path for table in tables if table.origin for path in table.origin.paths]

    def default_rules(self) -> str:
        kinds: dict[bool, str] = {}
        for table, header, _ in self.usable:
            kinds.setdefault(header.layout is RISK_TABLE, f"{table.place()} ({header.layout.name})")
        for spark_input in self.spark_inputs:
            kinds.setdefault(True, spark_input.file if isinstance(spark_input, Table) else "Spark's input")
        if len(kinds) > 1:
            message = (
                f"the inputs mix workbook layouts, as in {kinds[False]}, and risk tables, as in {kinds[True]}; "
                "choose --rules basel or --rules workbook"
            )
            raise InputError([Finding("error", "choose-rules", message), *self.findings])
        return "workbook" if list(kinds) == [False] else "basel"


@contextmanager
def gathering(findings: list[Finding], file: str | None = None) -> Iterator[None]:
    """Let one bad file stop itself, not the search for faults in the others."""
    import duckdb

    try:
        yield
    except UsageError:
        raise
    except InputError as error:
        findings += error.faults
    except duckdb.InvalidInputException as error:
        findings.append(Finding("error", "broken-file", f"the file cannot be read: {first_line(error)}", file))


def survey_inputs(
    opener: Opener, inputs: Sequence[Any], reading: Reading, is_output: Callable[[Path], bool], with_tranches: bool
) -> Survey:
    survey = Survey(layouts=(*INPUT_LAYOUTS, TRANCHES) if with_tranches else INPUT_LAYOUTS)
    _open_static_data(replace(opener, encoding=reading.of_static_data.encoding), reading, survey)
    aside = survey.static_tables
    # Where one sheet of a workbook is set aside, its others may be inputs.
    beside = {path.resolve() for each in aside if each.origin and not each.origin.sheet for path in each.origin.paths}
    lookup_sheets = {(each.parts[0].sha256(), each.sheet) for each in aside if each.sheet}
    found: list[Input] = []
    tables: list[Table] = []
    for number, given in enumerate(inputs, 1):
        package = type(given).__module__.partition(".")[0]
        is_path = isinstance(given, str | os.PathLike)
        places = expand(given) if is_path else []
        if package == "pyspark" or (reading.engine == "spark" and places and _is_remote(*places[0])):
            survey.spark_inputs.append(given)
        elif is_path:
            for path, sheet in places:
                with gathering(survey.findings):
                    found += find_inputs(
                        opener.db,
                        path,
                        sheet,
                        lambda file: file.resolve() in beside or is_output(file),
                        survey.findings,
                        header_score,
                    )
        else:
            with gathering(survey.findings):
                tables.append(_in_memory(opener, given, number))
    names = file_names(found)
    for each in found:
        with gathering(survey.findings, names[each.paths[0]]):
            tables += opener.open(each, names)
    for table in tables:
        if not (lookup_sheets and table.sheet and (table.parts[0].sha256(), table.sheet) in lookup_sheets):
            _sort(opener, table, survey)
    _judge_near_misses(survey)
    survey.fitted |= {feed.mapping.pattern + feed.mapping.sha256 for _, _, feed in survey.usable if feed}
    if reading.engine == "spark":
        large = [
            table
            for table, header, _ in survey.usable
            if header.layout is RISK_TABLE and table.origin and not table.sheet
        ]
        survey.spark_inputs += large
        survey.usable = [each for each in survey.usable if not any(each[0] is table for table in large)]
    return survey


def _open_static_data(opener: Opener, reading: Reading, survey: Survey) -> None:
    """Open the lookups, the maps, and the tables that stand beside the positions."""
    db, earlier = opener.db, reading.earlier
    survey.lookups = [
        open_lookup(db, name, open_tables(opener, path, f"lookup{at}"))
        for at, (name, path) in enumerate(reading.lookups, 1)
    ]
    for flag, given in reading.static_data.items():
        is_replacement = earlier is not None and flag in earlier.replaced
        for at, (name, each) in enumerate(given if flag == "constituents" else [("", given)]):
            survey.static_data.append(
                StaticFile(flag, open_tables(opener, each, flag + str(at or "")), name, is_replacement)
            )
    lookups = {name.lower(): rows for name, rows in earlier.lookups.items()} if earlier else {}
    lookups |= {each.name.lower(): f"select * exclude (source_row) from {each.view}" for each in survey.lookups}
    distinct = {(pattern, path.resolve()): (path, pattern) for pattern, path in reading.maps}
    survey.maps = [read_map(db, path, pattern, lookups) for path, pattern in distinct.values()]
    for stored in earlier.maps if earlier else ():
        query = map_query(db, stored.file, stored.text, lookups)
        survey.earlier_maps[Map(stored.file, query, "", stored.text)] = stored


def open_tables(opener: Opener, given: Any, number: int | str = 1) -> list[Table]:
    """Open one input that holds no positions, such as another engine's results: a file, a sheet of one, or a table
    in memory."""
    if not isinstance(given, str | os.PathLike):
        return [_in_memory(opener, given, number)]
    found = [each for path, sheet in expand(given) for each in find_inputs(opener.db, path, sheet, lambda _: False, [])]
    if not found:
        raise refusal("no-usable-sheet", "there is no table here", os.fspath(given))
    names = file_names(found)
    return [table for each in found for table in opener.open(each, names)]


def _in_memory(opener: Opener, given: Any, number: int | str) -> Table:
    if hasattr(type(given), "iloc") and hasattr(given, "columns"):
        return read_frame(opener.db, given, number)
    if hasattr(type(given), "__arrow_c_stream__"):
        return read_stream(opener.db, given, number)
    raise wrong_usage(
        "bad-input", f"an input must be a path, a DataFrame or an Arrow stream, not {type(given).__name__}"
    )


def _is_remote(path: Path, sheet: str | None) -> bool:
    """Whether only Spark can tell what this is: a table's name, or a path in another file system."""
    return not path.exists() and sheet is None and path.suffix.lower() not in (".xlsx", ".xlsm", ".xls")


def _judge_near_misses(survey: Survey) -> None:
    """Report the sheets that lack a column. That is a mistake, unless another sheet has the workbook layout whole."""
    whole = {header.layout.name for _, header, _ in survey.usable if header.layout is not RISK_TABLE}
    for table, header in survey.near_misses:
        if header.layout.name in whole:
            lacking = " and ".join(column.header for column in header.missing)
            message = f"this was not used: it is like the {header.layout.name} sheet, but has no column {lacking}"
            survey.findings.append(table.finding("warning", "near-miss", message, header.row[0]))
            survey.unused.append(table)
        else:
            survey.findings += header_faults(table, header)


def _sort(opener: Opener, table: Table, survey: Survey) -> None:
    def report(level: str, code: str, message: str) -> None:
        survey.findings.append(table.finding(level, code, message))

    maps = tuple(maps_for(table, survey.maps))
    if not table.sheet and (known := next((feed for feed in survey.feeds[maps] if feed.row in table.head), None)):
        survey.usable.append(Usable(table, known.header, known))
        return
    header = find_header(table.head, survey.layouts)
    is_whole = header is not None and not header.missing
    is_matrix = header is not None and not header.positions
    if table.head and (is_matrix or not (header and is_whole and header.layout is not RISK_TABLE)):
        fits = {mapping: fit_map(opener.db, mapping, table) for mapping in maps}
        feeds = [fit for fit in fits.values() if isinstance(fit, Feed)]
        files = " and ".join(feed.mapping.file for feed in feeds)
        misfits = {mapping: fit for mapping, fit in fits.items() if isinstance(fit, Misfit)}
        for mapping, misfit in misfits.items():
            survey.misfits[mapping].append(f"in {table.place()}, {misfit.reason}")
            # A risk table would otherwise count as it stands, without what the map does to it.
            would_count_unmapped = is_whole and not is_matrix and not feeds and not misfit.lacks_column
            if misfit.has_failed or would_count_unmapped:
                report("error", "bad-map", f"the map {mapping.file} fails on this table: {misfit.reason}")
                return
        if feeds and is_matrix and not is_grid_of_amounts(table.head):
            report("warning", "matrix-or-grid", f"this was read as correlations, for its diagonal, though {files} fits")
        elif len(feeds) > 1:
            report("error", "bad-map", f"the maps {files} both fit; tie each to its files: --map PATTERN=MAP")
            return
        elif feeds:
            survey.usable.append(Usable(table, feeds[0].header, feeds[0]))
            if not table.sheet and not is_matrix:
                survey.feeds[maps] += feeds
            return
        level = "error" if table.sheet is None else "note"
        for mapping, misfit in misfits.items() if not is_whole else ():
            report(level, "bad-map", f"the map {mapping.file} does not fit this table: {misfit.reason}")
        if fits and not is_whole and level == "error":
            return
    if header is not None and header.missing:
        survey.near_misses.append((table, header))
    elif header is not None:
        faults = header_faults(table, header)
        survey.findings += faults
        if not faults:
            survey.usable.append(Usable(table, header))
        if beside := table_beside(header, survey.layouts):
            letter = column_letter(min(beside.positions.values(), default=0))
            message = f"a second table, like {beside.layout.name}, stands from column {letter} and was not used"
            report("warning", "positions-not-used", f"{message}; give it a sheet or file of its own")
    elif table.is_text and table.file.lower().endswith(BINARY_ENDINGS):
        report("error", "not-a-workbook", "this is no workbook or Parquet file, whatever its name; save it as one")
    else:
        survey.unused.append(table)
        what = "sheet" if table.sheet else "table"
        hint = ""
        if nearest := nearest_layout(table.head, survey.layouts):
            lacking = ", ".join(column.header for column in nearest.missing)
            hint = f"; the nearest layout is {nearest.layout.name}, for which it lacks {lacking}"
        if advice := unused_advice(table.head, hint):
            report("warning", "positions-not-used", f"the {what} looks like positions but was not used; {advice}")
        else:
            reason = "its headers are of no known layout; `frtb map FILE` drafts a map" if table.head else "it is empty"
            report("note", "sheet-not-used", f"the {what} was not used: {reason}{hint}")


def table_with(tables: list[Table], layouts: Sequence[Layout], advice: str = "") -> Usable:
    """The one of a file's tables that has one of these layouts."""
    filled, name = [table for table in tables if table.head], layouts[0].name
    whole = [Usable(table, header) for table in filled if (header := whole_fit(table.head, layouts))]
    if len(whole) > 1 and name != FX_RATES.name:
        choice = "name one sheet as FILE::SHEET" if whole[0].table.sheet else "name one file"
        raise refusal("missing-column", f"several tables could be the {name}; {choice}", tables[0].file)
    if not whole:
        table = filled[0] if filled else tables[0]
        head = table.head or [(0, [])]
        nearest = best_fit(head, layouts[0])
        row = nearest.row if nearest.positions else widest_row(head)
        lacking = " and ".join(column.header for column in nearest.missing)
        has = ", ".join(filter(None, titles(row)))[:300] or "nothing"
        message = f"the {name} need the column {lacking}, and this table has {has}{advice}"
        raise table.refusal("missing-column", message, row[0])
    if faults := header_faults(whole[0].table, whole[0].header):
        raise InputError(faults)
    return whole[0]


def fit_static_file(db: DuckDBPyConnection, survey: Survey, static: StaticFile, layouts: Sequence[Layout]) -> Usable:
    """Read a table of static data through the first of its maps that fits it, or else as it is."""
    advice = "" if static.flag in ("adjustments", "limits") else f"; `frtb map FILE --for {static.flag}` drafts a map"
    if static.flag == "constituents" and not static.name:
        advice += ", or give the index's name as NAME=FILE"
    for table in (table for table in static.tables if table.head):
        for mapping in _maps_of_static_file(survey, static, table, layouts):
            fit = fit_map(db, mapping, table, layouts)
            if isinstance(fit, Feed):
                survey.fitted.add(mapping.pattern + mapping.sha256)
                survey.map_flags[mapping.text].add(static.flag)
                if mapping in survey.earlier_maps:
                    table.notes.append(("read-as-before", f"this was read through the run's map {mapping.file}"))
                if faults := header_faults(table, fit.header):
                    raise InputError(faults)
                return Usable(table, fit.header, fit)
            if fit.has_failed:
                raise table.refusal("bad-map", f"the map {mapping.file} fails on this table: {fit.reason}")
            survey.misfits[mapping].append(f"in {table.file}, {fit.reason}")
            advice = f"; the map {mapping.file} does not fit, since {fit.reason}"
    return table_with(static.tables, layouts, advice)


def _maps_of_static_file(survey: Survey, static: StaticFile, table: Table, layouts: Sequence[Layout]) -> list[Map]:
    """The maps that are tied to the file, and then those that read the stored run's table of this kind.

    A file that only adds to the run's table needs none of the latter if it is in our own layout.
    """
    tied = [each for each in maps_for(table, survey.maps) if each.pattern]
    is_like_the_runs = static.is_replacement or whole_fit(table.head, layouts) is None
    of_this_flag = {mapping: stored for mapping, stored in survey.earlier_maps.items() if static.flag in stored.flags}
    by_name = [each for each, stored in of_this_flag.items() if any(is_named(table, one) for one in stored.patterns)]
    return [*tied, *by_name, *(each for each in of_this_flag if is_like_the_runs and each not in by_name)]


def unfitted_maps(survey: Survey) -> Iterator[Finding]:
    """Warn of the maps that fit no file. It is no error, so that a job file can run some of its feeds."""
    for mapping in (each for each in survey.maps if each.pattern + each.sha256 not in survey.fitted):
        reasons = "".join(f"; {reason}" for reason in survey.misfits[mapping][:5])
        if mapping.pattern and not reasons:
            reasons = f"; no file's name matches {mapping.pattern}"
        yield Finding("warning", "bad-map", f"the map fits none of the inputs{reasons}", mapping.file)


def header_faults(table: Table, header: Header) -> list[Finding]:
    needed, faults = ", ".join(column.header for column in header.layout.columns if column.is_needed), []
    for column in header.missing:
        message = f"the column {column.header} is missing; the layout of {header.layout.name} needs {needed}"
        faults.append(("missing-column", message, header.row[0], min(header.positions.values()), column.header))
    for column, at in header.repeated:
        both = f"columns {column_letter(header.positions[column.name])} and {column_letter(at)}"
        message = f"{both} both mean {column.header}; remove or rename one"
        faults.append(("repeated-column", message, header.row[0], at, header.titles[at]))
    return [table.finding("error", *fault) for fault in faults]
