"""Load the surveyed tables, then check what only all of them together can show."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import date
from difflib import get_close_matches
from pathlib import Path

from frtb.base.codes import acceptable
from frtb.base.connection import connect
from frtb.base.database import columns_of, create_table, one_row
from frtb.base.findings import Finding, quoted
from frtb.base.rulebook import Rulebook
from frtb.loaders.checks.columns import check_declared, record_columns
from frtb.loaders.checks.labels import loaded_labels
from frtb.loaders.checks.names import unify_names
from frtb.loaders.checks.repeats import check_repeats
from frtb.loaders.checks.settings import check_settings
from frtb.loaders.checks.snapshots import settle_snapshots
from frtb.loaders.checks.sources import check_some_rows, record_hashes
from frtb.loaders.checks.stated_units import check_stated_units
from frtb.loaders.checks.unread import check_beside_tenors, check_unread
from frtb.loaders.checks.weights import check_weights
from frtb.loaders.formats.files import Opener
from frtb.loaders.formats.tables import Row, Table, as_one_part
from frtb.loaders.layouts.columns import LOOKUP, Layout
from frtb.loaders.layouts.headers import Header, titles
from frtb.loaders.layouts.maps import Feed, Lookup, create_source
from frtb.loaders.layouts.matrices import is_grid_of_amounts
from frtb.loaders.layouts.reading import Reading
from frtb.loaders.layouts.reference import (
    ADJUSTMENTS,
    FX_BASE_AND_QUOTE,
    FX_COLUMNS,
    FX_PAIRS,
    FX_RATES,
    ISSUERS,
    LIMITS,
    constituents,
)
from frtb.loaders.layouts.risk import RISK_TABLE
from frtb.loaders.layouts.survey import Survey, fit_static_file, gathering, unfitted_maps
from frtb.loaders.pipeline.fast import in_batches
from frtb.loaders.pipeline.stages import data_rows
from frtb.loaders.tables.constituents import check_constituents, store_constituents
from frtb.loaders.tables.controls import store_adjustments, store_limits
from frtb.loaders.tables.issuers import spell_names, store_issuers
from frtb.loaders.tables.operands import store_operands, store_units
from frtb.loaders.tables.parameters import store_parameters
from frtb.loaders.tables.rates import check_used_rates, store_rates
from frtb.loaders.tables.risk import store_risk_table
from frtb.loaders.tables.sheets import store_sheet

from .context import Load
from .schema import ROW_TABLES, TABLES

_STATIC_LAYOUTS = {
    "fx": [FX_RATES, FX_PAIRS, FX_BASE_AND_QUOTE, FX_COLUMNS],
    "issuers": [ISSUERS],
    "adjustments": [ADJUSTMENTS],
    "limits": [LIMITS],
}
_STORES = {"issuers": store_issuers, "adjustments": store_adjustments, "limits": store_limits}
_NOT_USED = Header(Layout("not used", "", ()), (0, []), {})


def load_inputs(load: Load, survey: Survey) -> None:
    """Fill the input_ tables, or raise InputError with every fault found."""
    load.findings += survey.findings
    _check_accepted(load)
    store_units(load)
    load.db.execute("set variable as_of = ?", [load.as_of])
    doubted_rates = load_static_data(load, survey)
    loaded = _load_positions(load, survey)
    load.add_sources(survey.unused, _NOT_USED)
    record_hashes(load, survey)

    # What follows needs all the tables together.
    labels = loaded_labels(load)
    days = settle_snapshots(load, [label for label in labels if label.table in ROW_TABLES])
    check_used_rates(load, doubted_rates)
    check_settings(load, loaded)
    unify_names(load)
    spell_names(load)
    store_operands(load, days)
    check_unread(load, labels)
    check_weights(load)
    record_columns(load, survey.maps)
    check_declared(load)

    # These would only echo an earlier fault.
    if not load.has_errors:
        check_some_rows(load)
    if not load.has_errors:
        load.findings += unfitted_maps(survey)
        check_repeats(load)
    load.store_findings()


def _load_positions(load: Load, survey: Survey) -> list[tuple[Table, Header]]:
    """Load the positions and any parameter sheets. Returns the tables of positions."""
    for batch in in_batches(load, survey.usable):
        first = batch[0]
        with gathering(load.findings, first.table.file):
            _load_tables(load, [each.table for each in batch], first.header, first.feed)
    loaded = [(each.table, each.header) for each in survey.usable if each.header.layout.table in ROW_TABLES]
    if survey.spark_inputs:
        from frtb.loaders.spark.netting import load_spark_inputs

        loaded += load_spark_inputs(load, survey.spark_inputs)
    return loaded


def _check_accepted(load: Load) -> None:
    for code in load.accepted:
        known = [*acceptable(), *(each.code for each in load.own_sql)]
        if code not in known:
            advice = "".join(f"; did you mean {near}?" for near in get_close_matches(code, known, 1))
            message = f"--accept {quoted(code)} has no effect, since no warning has this code{advice}"
            load.report("note", "unknown-accept", message)


def load_static_data(load: Load, survey: Survey) -> dict[str, Finding]:
    """Load the lookups, rates, issuers and so on, and return the rates in doubt.

    A fault in one of them stops the load, since the positions would only echo it.
    """
    of_positions, load.reading = load.reading, load.reading.of_static_data
    for lookup in survey.lookups:
        with gathering(load.findings, lookup.table.file):
            _load_lookup(load, lookup)
    # What has been said of other files is put aside, so that only a fault of these stops the load.
    earlier, load.findings = load.findings, []
    doubted_rates = {}
    for static in survey.static_data:
        with gathering(load.findings, static.tables[0].file):
            layouts = _STATIC_LAYOUTS.get(static.flag, [constituents(False, bool(static.name))])
            usable = fit_static_file(load.db, survey, static, layouts)
            if static.flag == "fx":
                doubted_rates = store_rates(load, *usable)
            elif static.flag == "constituents":
                store_constituents(load, static.name, *usable)
            else:
                _STORES[static.flag](load, *usable)
            _report_notes(load, usable.table)
    check_constituents(load)
    load.reading = of_positions
    has_failed = bool(survey.static_data) and load.has_errors
    load.findings = earlier + load.findings
    if has_failed:
        load.store_findings()
    return doubted_rates


def _load_tables(load: Load, tables: list[Table], header: Header, feed: Feed | None) -> None:
    """Load tables that share one header."""
    others = f" and {len(tables) - 1:,} more" if len(tables) > 1 else ""
    load.announce(f"Reading {tables[0].file}{others}")
    if header.layout.table == "input_parameter" and load.rules.settings["parameter_sheets"] == "false":
        _pass_over_parameters(load, tables[0], header)
        return
    if header.layout.table == "input_parameter":
        store_parameters(load, tables[0], header)
    elif header.layout is RISK_TABLE:
        check_beside_tenors(load, store_risk_table(load, tables, header, feed))
    else:
        store_sheet(load, data_rows(load, tables, header))
    for table in tables:
        _report_rows_above(load, table, feed.row if feed else header.row)
        if header.layout.table in ROW_TABLES and not feed:
            check_stated_units(load, table, header)
        _report_notes(load, table)


def _pass_over_parameters(load: Load, table: Table, header: Header) -> None:
    if not header.positions and is_grid_of_amounts(table.head):
        message = "this looks like a grid of amounts, not of correlations, and was not used; load it with --map"
        load.report("warning", "positions-not-used", message, table)
    else:
        message = f"the {header.layout.name} sheet is ignored under the {load.rules.name} rules"
        load.report("note", "parameter-sheet-ignored", message, table)
    load.add_sources([table], _NOT_USED)


def _load_lookup(load: Load, lookup: Lookup) -> None:
    rows = data_rows(load, [as_one_part(lookup.table)], Header(Layout(LOOKUP, "", (), total_in=()), lookup.row, {}))
    load.read_sources[-1].name = lookup.name
    load.db.execute(f"create temp table {lookup.view}_rows as from {rows.view}")
    create_source(load.db, lookup.row, f"{lookup.view}_rows", lookup.view)
    load.db.execute("delete from input_lookup where lower(lookup) = lower(?)", [lookup.name])
    cells = f"select ?, source_row, to_json(t)::varchar from {lookup.view} as t order by source_row"
    if one_row(load.db, f"insert into input_lookup {cells}", [lookup.name]) == (0,):
        blanks = json.dumps(dict.fromkeys(columns_of(load.db, lookup.view)))
        load.db.execute("insert into input_lookup values (?, null, ?)", [lookup.name, blanks])


def _report_notes(load: Load, table: Table) -> None:
    for code, message in table.notes:
        load.report("note", code, message, table)
    if hidden := table.hidden_rows:
        message = f"{len(hidden):,} rows are hidden, from this one on; they count"
        load.report("note", "hidden-rows", message, table, hidden[0])


def _report_rows_above(load: Load, table: Table, header: Row) -> None:
    """Report the rows above the header.

    A title gets a note. A row as full as the header may be data, and gets a warning.
    """
    width = sum(map(bool, titles(header)))
    for row in table.head:
        if row[0] < header[0]:
            filled = list(filter(None, titles(row)))
            is_data = len(filled) > max(2, width / 2) and any(text.lstrip("-(")[:1].isdigit() for text in filled)
            message = f"the row is above the header and was not read; it begins {quoted(filled[0] if filled else '')}"
            load.report("warning" if is_data else "note", "above-header", message, table, row[0])


@contextmanager
def reading_aside(
    rules: Rulebook, as_of: date, currency: str, reading: Reading, header_score: Callable[[list[Row]], int]
) -> Iterator[tuple[Load, Opener]]:
    """Start a load of its own for a table that is no input of a run, such as another engine's results."""
    with tempfile.TemporaryDirectory(prefix="frtb-") as folder, ExitStack() as files, connect() as db:
        for name in ("input_source", "input_column", "input_finding"):
            create_table(db, name, *TABLES[name])
        load = Load(db, Path(folder), rules, as_of, currency, (), reading, lambda _: None)
        yield load, Opener(db, files, load.scratch, reading.encoding, header_score)
