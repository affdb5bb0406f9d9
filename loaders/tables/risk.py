"""Store a risk table. Its words are checked once for each distinct shape of key, never for each row."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from frtb import sql
from frtb.base.database import insert_rows, records
from frtb.base.findings import InputError
from frtb.base.identity import id_expressions
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.maps import Feed
from frtb.loaders.layouts.risk import NAME_STAND_INS, OPERANDS, RISK_TABLE
from frtb.loaders.pipeline.fast import store_clean_rows
from frtb.loaders.pipeline.keys import store_keyed_rows
from frtb.loaders.pipeline.stages import through_stages
from frtb.loaders.pipeline.typed import type_columns, wanted_columns
from frtb.loaders.schema import RECORDS, placed_rows
from frtb.loaders.values.words import fold

from .risk_words import VALUE_COLUMNS, WORD_COLUMNS, KeyReader

_WORDS = (
    *("risk_class", "measure", "bucket", "curve", "location", "seniority", "rating", "amount_currency", "notch"),
    *("numbering", "given_bucket", "given_rating", "unit", "is_fx_cross", "exemption", "source_column", "has_currency"),
)
_NUMBERS = ("tenor", "underlying_tenor", "attachment", "detachment")
_POINTS = ("attachment", "detachment")
_FAULTS = [f"{name}_fault" for name in (*WORD_COLUMNS, *VALUE_COLUMNS)]
_SHAPE: dict[str, tuple[str, tuple[str, ...]]] = {
    **{name: (name, (name,)) for name in (*WORD_COLUMNS, *_FAULTS)},
    **{f"has_{name}": (f"{name} is not null", (name,)) for name in VALUE_COLUMNS},
    **{f"is_{name}_outside": (f"{name} not between 0 and 1", (name,)) for name in _POINTS},
    "large_weight": ("case when risk_weight > 1 then risk_weight end", ("risk_weight",)),
    "is_inverted": ("detachment <= attachment", _POINTS),
    "detaches_at_one": ("detachment = 1", ("detachment",)),
    "has_inner_points": ("attachment + detachment is not null and (attachment != 0 or detachment != 1)", _POINTS),
}
"""All that KeyReader asks of a key, each with its SQL and the columns which that reads."""


def store_risk_table(load: Load, tables: Sequence[Table], header: Header, feed: Feed | None = None) -> Rows:
    rows = load.add_sources(tables, header, feed)
    if "bucket" not in header.positions and not load.has_reference:
        message = "the column bucket is missing; a risk table needs it, unless --issuers or --constituents is given"
        load.report("error", "missing-column", message, rows, at=min(header.positions.values()), column="bucket")
        raise InputError([])
    if clean := store_clean_rows(load, rows, feed):
        rows = clean
    else:
        rows = through_stages(load, rows, feed)
        store_keyed_rows(load, rows)
    load.risk_tables.append(rows)
    load.number_records()
    warn_of_near_names(load, rows)
    typed = type_columns(load, replace(rows, view="key_text"), wanted_columns(rows, (*WORD_COLUMNS, *VALUE_COLUMNS)))
    filled = {*rows.header.positions, *(f"{name}_fault" for name in typed.faults)}
    store_keys(load, f"(select t.key_id, {typed.select} from raw_key as t {typed.joins})", filled, rows)
    return rows


def store_keys(load: Load, keys: str, filled: Collection[str], rows: Rows | None) -> None:
    """Fill input_key from SQL for typed keys, which have values in the columns `filled` alone.

    With no `rows` they are a run's stored keys.
    """
    asked = {name: value for name, (value, columns) in _SHAPE.items() if all(each in filled for each in columns)}
    db, listed = load.db, ", ".join(f"{value} as {name}" for name, value in asked.items())
    for shape_id in id_expressions(list(asked.values())):
        db.execute(f"create or replace temp view typed_key as select *, {shape_id} as shape_id from {keys}")
        shapes = [
            dict.fromkeys(_SHAPE) | row for row in records(db, f"select distinct shape_id, {listed} from typed_key")
        ]
        if len({row["shape_id"] for row in shapes}) == len(shapes):
            break
    has_operands = rows is None or not rows.header.positions.keys().isdisjoint(OPERANDS)
    reader = KeyReader(load, shapes, rows.table.grid if rows else "", has_operands)
    verdicts = {row["shape_id"]: reader.read(row) for row in shapes}
    given = {"words": _WORDS, "numbers": _NUMBERS, "stand_ins": [name for name in NAME_STAND_INS if name in filled]}
    db.execute(sql.query("queries/load/key_shapes", **given))
    read = (
        (shape_id, *map(verdict.words.get, (*_WORDS, "name_column")), *(name in verdict.uses for name in _NUMBERS))
        for shape_id, verdict in verdicts.items()
    )
    insert_rows(db, "key_shape", read)
    db.execute(sql.query("queries/load/keys", **given))

    own_rows = f"(from {placed_rows(RECORDS)} where source_id >= {rows.first_id if rows else 0})"
    if any(verdict.words.get("measure") == "jtd" and verdict.shape["has_tenor"] for verdict in verdicts.values()):
        horizon = float(load.rules.settings["drc_horizon"])
        load.report_query(sql.query("queries/load/tenor_for_maturity", rows=own_rows), [horizon])
    for code, column, message in sorted({note for verdict in verdicts.values() for note in verdict.notes}):
        load.report("note", code, message, rows, column=column)
    notice = load.rules.notice("own-bucket-numbers", load.as_of)
    if notice and any(verdict.has_own_number for verdict in verdicts.values()):
        load.report(notice["level"], notice["code"], notice["message"], rows)
    if faults := [(key, *fault) for key, verdict in verdicts.items() for fault in dict.fromkeys(verdict.findings)]:
        insert_rows(db, "key_fault", faults)
        load.report_query(sql.query("queries/load/key_findings", rows=own_rows))


def warn_of_near_names(load: Load, rows: Rows) -> None:
    """Warn of a misspelt optional column, which would be kept as a label while its values go unused."""
    header = rows.header
    # Where a tenor, a point or a seniority is needed, its absence is an error anyway.
    passed = (*header.positions, *_NUMBERS, "seniority", "source_column")
    for name in (each.name for each in RISK_TABLE.columns if each.name not in passed and not each.is_label_too):
        for at in (at for at in header.further if at not in header.columns):
            wanted, title = fold(name), fold(header.titles[at])
            is_near = (name == "amount_currency" and title in ("currency", "ccy")) or (
                name != "name" and wanted in title
            )
            if is_near or SequenceMatcher(None, wanted, title).ratio() > 0.8:
                message = f'"{header.titles[at]}" is kept as a label only; if it is the {name}, head it {name}'
                load.report("warning", "column-name-near", message, rows, at=at)
