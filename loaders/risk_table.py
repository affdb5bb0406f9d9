"""Load a risk table: its distinct keys into one table, cleaned, and its amounts into another.

Writing a row costs DuckDB about as much for each column, so the eleven key columns are written once a key, and each
row carries the id of its key. Words are checked once for each distinct shape of key, never for each row.
"""

from __future__ import annotations

from collections.abc import Collection
from difflib import SequenceMatcher

from frtb import sql
from frtb.base.database import filled_text, identifier, insert_rows, one_row, records
from frtb.base.findings import InputError
from frtb.base.identity import id_expressions
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header, is_side_column
from frtb.loaders.layouts.risk import NAME_STAND_INS, OPERANDS, RISK_TABLE
from frtb.loaders.values import kinds
from frtb.loaders.values.words import fold

from .alike import BatchError, dates_are_alike, keys_are_alike, numbers_are_alike
from .cleaning import clean, fault_findings
from .context import Load, RiskSource
from .plain_rows import Rows, amount_style, are_ids_distinct, load_plain_rows
from .risk_keys import VALUE_COLUMNS, WORD_COLUMNS, KeyReader
from .staging import stage

_KEY_KINDS = {column.name: column.kind for column in RISK_TABLE.columns if column.name in WORD_COLUMNS + VALUE_COLUMNS}
_STORED_WORDS = (
    *("risk_class", "measure", "bucket", "curve", "location", "seniority", "rating", "amount_currency", "notch"),
    *("numbering", "given_bucket", "given_rating", "unit", "is_fx_cross", "exemption", "source_column"),
)
_LABELS_TOO = [column.name for column in RISK_TABLE.columns if column.is_label_too]
_USED_NUMBERS = ("tenor", "underlying_tenor", "attachment", "detachment")
_SHAPE_WORDS = (*_STORED_WORDS, "name_column")


def load_risk_table(load: Load, table: Table, header: Header) -> None:
    if "bucket" not in header.positions and not load.has_reference:
        message = "the column bucket is missing; a risk table needs it, unless --issuers or --constituents is given"
        load.report("error", "missing-column", message, table, header.row[0], min(header.positions.values()), "bucket")
        raise InputError([])
    source_id = load.add_source(table, RISK_TABLE.name, RISK_TABLE.table)
    further = load.add_columns(source_id, table, header)
    warn_of_near_names(load, table, header)
    (first_row_id,) = one_row(load.db, "select count(*) from input_risk_record")
    keys = [header.positions[name] for name in _KEY_KINDS if name in header.positions]
    carried = [f"{filled_text(f't.c{at}')} as {identifier(name)}" for name, at in further.items()]
    carried += load.split_labels(table, header, lambda at: f"t.c{at}")

    relation, at = table.relation(header.row), header.positions.get("amount")
    may_be_blank = not header.positions.keys().isdisjoint(OPERANDS)
    is_blank = "true" if at is None else f"t.c{at} is null" if may_be_blank else "false"
    if relation and load_plain_rows(load, table, header, Rows(relation, keys, carried, source_id, is_blank)):
        typed: Collection[int] = {at for at, name in enumerate(relation.types) if name != "VARCHAR"}
    else:
        typed = _load_staged(load, table, header, keys, carried, source_id)
    load.risk_sources.append(RiskSource(table, header, range(source_id, source_id + len(table.parts)), further, typed))
    load.number_records()
    _load_keys(load, table, header, typed, first_row_id)
    for name, place in further.items():
        if is_side_column(header.titles[place]):
            load.report_query(
                sql.query("queries/load/side_against_sign", column=identifier(name), first=first_row_id), [name]
            )


def _load_staged(
    load: Load, table: Table, header: Header, keys: list[int], carried: list[str], source_id: int
) -> Collection[int]:
    load.announce(f"Cleaning {table.file}")
    staged = stage(load, table, header, source_id, is_small=bool(table.sheet))
    carried = [*carried, _distinct_keys(load, keys, source_id)]
    if table.is_batch_of_several and not _is_read_alike(load, table, header):
        raise BatchError
    columns = {
        "amount": (header.positions.get("amount"), kinds.AMOUNT),
        "maturity": (header.positions.get("maturity"), kinds.MATURITY),
        "years_left": (header.positions.get("maturity"), kinds.YEARS_LEFT),
    }
    cleaned, is_grid = clean(load, table, "staged", columns, staged.typed), "source_column" in header.positions
    load.db.execute(f"""
        create or replace temp view typed_record as
        select t.source_id, t.source_row, {cleaned.select}, t.c{header.positions["measure"]} ilike '%jtd%' as is_jtd,
            {f"t.c{header.positions['source_column']}" if is_grid else "'amount'"} as heading
        from staged as t {cleaned.joins};
        insert into input_risk_record by name
        select * exclude (source_id, amount_fault, maturity_fault, years_left_fault) from (
            select t.source_id, t.source_row, {cleaned.select}, {", ".join(carried)} from staged as t {cleaned.joins}
        ) order by source_id, source_row
    """)
    if "amount" in cleaned.faulty or one_row(load.db, "select count(*) - count(amount) from input_risk_record")[0]:
        # With operands, a blank amount is judged when they are read.
        blank = "amount is blank; give a number, or remove the row" * header.positions.keys().isdisjoint(OPERANDS)
        load.report_query(fault_findings({"amount": blank}, "typed_record", heading="heading"))
    if "maturity" in cleaned.faulty:
        load.report_query(fault_findings({"maturity": ""}, "typed_record", condition="is_jtd"))
    return staged.typed


def _is_read_alike(load: Load, table: Table, header: Header) -> bool:
    amounts, at = [at for name, at in header.positions.items() if name == "amount"], header.positions.get("maturity")
    return (
        keys_are_alike(load, table, header)
        and numbers_are_alike(load, table, "staged", amounts, amount_style(table, header))
        and (at is None or dates_are_alike(load, f"select source_id, c{at} as written from staged"))
    )


def _distinct_keys(load: Load, keys: list[int], source_id: int) -> str:
    """Fill the temporary table raw_key, and return the SQL that gives a row of `t` its key_id."""
    columns = [f"t.c{at}" for at in keys]
    texts = ", ".join(f"nullif(c{at}::varchar, '') as c{at}" for at in keys)

    for key_id in id_expressions([str(source_id), *columns]):
        load.db.execute(f"""
            create or replace temp table raw_key as
            select {key_id} as key_id, {texts} from staged as t group by {", ".join(columns)}
        """)
        if are_ids_distinct(load):
            break
    return f"{key_id} as key_id"


def _load_keys(load: Load, table: Table, header: Header, typed: Collection[int], first_row_id: int) -> None:
    columns = {name: (header.positions.get(name), kind) for name, kind in _KEY_KINDS.items()}
    cleaned = clean(load, table, "raw_key", columns, typed)
    shape = {name: name for name in (*WORD_COLUMNS, *(f"{name}_fault" for name in _KEY_KINDS))}
    shape |= {f"has_{name}": f"{name} is not null" for name in VALUE_COLUMNS}
    shape["large_weight"] = "case when risk_weight > 1 then risk_weight end"
    shape |= {f"is_{name}_outside": f"{name} not between 0 and 1" for name in ("attachment", "detachment")}
    shape |= {"is_inverted": "detachment <= attachment", "detaches_at_one": "detachment = 1"}
    shape["has_inner_points"] = "attachment + detachment is not null and (attachment != 0 or detachment != 1)"
    listed = ", ".join(f"{expression} as {name}" for name, expression in shape.items())
    for shape_id in id_expressions(list(shape.values())):
        load.db.execute(f"""
            create or replace temp view typed_key as
            select *, {shape_id} as shape_id from (select t.key_id, {cleaned.select} from raw_key as t {cleaned.joins})
        """)
        shapes = records(load.db, f"select distinct shape_id, {listed} from typed_key")
        if len({row["shape_id"] for row in shapes}) == len(shapes):
            break
    load.db.execute(f"""
        create or replace temp table key_shape (
            shape_id bigint, {", ".join(f"{name} varchar" for name in _SHAPE_WORDS)},
            {", ".join(f"uses_{name} boolean" for name in _USED_NUMBERS)}
        );
        create or replace temp table key_fault (shape_id bigint, level varchar, column_name varchar, fault varchar)
    """)
    reader = KeyReader(load, shapes, table.grid, not header.positions.keys().isdisjoint(OPERANDS))
    verdicts = [(row["shape_id"], reader.read(row)) for row in shapes]
    insert_rows(
        load.db,
        "key_shape",
        [
            (
                shape_id,
                *map(verdict.words.get, _SHAPE_WORDS),
                *(name in verdict.uses for name in _USED_NUMBERS),
            )
            for shape_id, verdict in verdicts
        ],
    )
    stand_ins = " ".join(f"when '{name}' then k.{name}" for name in NAME_STAND_INS)
    load.db.execute(f"""
        insert into input_key by name
        select k.key_id, {", ".join(f"s.{name}" for name in _STORED_WORDS)}, k.risk_weight,
            coalesce(case s.name_column {stand_ins} else k.name end, '') as name,
            {", ".join(f"case when s.uses_{name} then k.{name} end as {name}" for name in _USED_NUMBERS)}
        from typed_key as k left join key_shape as s on k.shape_id = s.shape_id
    """)
    if any(verdict.words.get("measure") == "jtd" and verdict.shape["has_tenor"] for _, verdict in verdicts):
        load.report_query(
            sql.query("queries/load/tenor_for_maturity", first=first_row_id),
            [float(load.rules.settings["drc_horizon"])],
        )
    for code, column, message in sorted({note for _, verdict in verdicts for note in verdict.notes}):
        load.report("note", code, message, table, column=column)
    notice = load.rules.notice("own-bucket-numbers", load.as_of)
    if notice and any(verdict.has_own_number for _, verdict in verdicts):
        load.report(notice["level"], notice["code"], notice["message"], table)
    faults = [(shape_id, *fault) for shape_id, verdict in verdicts for fault in dict.fromkeys(verdict.findings)]
    if faults:
        insert_rows(load.db, "key_fault", faults)
        load.report_query(sql.query("queries/load/key_findings", first=first_row_id))


def warn_of_near_names(load: Load, table: Table, header: Header) -> None:
    """A misspelt optional column would otherwise be kept as a label while its values go unused."""
    for column in RISK_TABLE.columns:
        # Where a name, tenor or seniority is needed its absence is an error anyway.
        if column.name in header.positions or column.name in (
            *_USED_NUMBERS,
            "seniority",
            "source_column",
            *_LABELS_TOO,
        ):
            continue
        wanted = fold(column.name)
        for at in (at for at in header.further if at not in header.positions.values()):
            title = fold(header.titles[at])
            is_near = title in ("currency", "ccy") if column.name == "amount_currency" else False
            if (
                is_near
                or (column.name != "name" and wanted in title)
                or SequenceMatcher(None, wanted, title).ratio() > 0.8
            ):
                message = (
                    f'"{header.titles[at]}" is kept as a label only; if it is the {column.name}, head it {column.name}'
                )
                load.report("warning", "column-name-near", message, table, header.row[0], at, header.titles[at])
