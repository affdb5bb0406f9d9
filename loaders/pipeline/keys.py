"""Store a table whose rows share their keys.

Writing a row costs DuckDB about as much for each column. So the distinct keys go to the temporary table raw_key, to be
typed once, and each row carries only its key's id beside its amount, its maturity and its labels.
"""

from __future__ import annotations

from frtb import sql
from frtb.base.database import filled_text, has_rows, identifier, one_row
from frtb.base.identity import id_expressions
from frtb.base.spelling import tidy
from frtb.loaders.context import Load, Rows
from frtb.loaders.values.dates import has_order
from frtb.loaders.values.numbers import MIXED, is_ambiguous, settle_style

from .typed import Typed, report_faults, type_columns, wanted_columns


def key_positions(rows: Rows) -> list[int]:
    """The positions of the columns that make up a row's key, class and measure first."""
    return [at for at, column in rows.header.columns.items() if column.is_key]


def carried_columns(load: Load, rows: Rows) -> list[str]:
    """A select list over a row `t`, for its labels and its values of --by and --separate."""
    labels = [f"{filled_text(f't.c{at}')} as {identifier(name)}" for name, at in rows.labels.items()]
    return labels + load.split_labels(rows.table, rows.header, lambda at: f"t.c{at}")


def store_keyed_rows(load: Load, rows: Rows) -> None:
    db, header = load.db, rows.header
    key_id = _store_keys(load, rows, f"{rows.first_id}::integer")
    if are_keys_in_doubt(load, rows):
        key_id = _store_keys(load, rows, rows.table_id)
    typed = type_columns(load, rows, wanted_columns(rows, ("amount", "maturity")))
    selected = [f"{value} as {name}" for name, value in typed.values.items()] + carried_columns(load, rows)
    # Only a join could change the order.
    order = "order by t.place" if typed.joins else ""
    db.execute(f"""
        insert into {header.layout.table} by name
        select {key_id} as key_id, t.source_row, {", ".join(selected)} from {rows.view} as t {typed.joins} {order}
    """)
    _report_faults(load, rows, typed)


def _report_faults(load: Load, rows: Rows, typed: Typed) -> None:
    """Report the amounts that are unreadable or blank, and the maturities of default risk that are unreadable."""
    header = rows.header
    every_row = f"(select t.*, {typed.select} from {rows.view} as t {typed.joins})"
    # With operands, a blank amount is judged when they are read.
    needs_amount = not any(column.read_on for column in header.columns.values())
    if_blank = ""
    if needs_amount and has_rows(load.db, f"{header.layout.table} where amount is null"):
        if_blank = "amount is blank; give a number, or remove the row"
    # A ladder's amount came from under one of its tenors.
    column = ""
    if "source_column" in header.positions:
        column = f"coalesce(c{header.positions['source_column']}, 'amount')"
    report_faults(load, rows, typed, every_row, {"amount": if_blank}, column)
    default_risks = f"(from {every_row} where c{header.positions['measure']} ilike '%jtd%')"
    report_faults(load, rows, typed, default_risks, {"maturity": ""})


def _store_keys(load: Load, rows: Rows, table_id: str) -> str:
    """Returns the SQL that gives a row `t` its key's id."""
    columns = [f"t.c{at}" for at in key_positions(rows)]
    for key_id in id_expressions([table_id, *columns]):
        load.db.execute(f"""
            create or replace temp table raw_key as
            select distinct {table_id} as source_id, {key_id} as key_id, {", ".join(columns)} from {rows.view} as t
        """)
        if are_ids_distinct(load):
            break
    list_key_texts(load, rows)
    return key_id


def list_key_texts(load: Load, rows: Rows) -> None:
    """Fill the temporary table key_text from raw_key."""
    load.db.execute(sql.query("queries/load/key_texts", keys=key_positions(rows)))


def are_ids_distinct(load: Load) -> bool:
    """Whether no two keys share an id, in raw_key and among those stored already."""
    every_id = " union all ".join(f"select key_id from {table}" for table in ("raw_key", *load.key_tables))
    return bool(one_row(load.db, f"select count(*) = count(distinct key_id) from ({every_id})")[0])


def are_keys_in_doubt(load: Load, rows: Rows) -> bool:
    """Whether tables may differ in how they read a text of raw_key, such as 1,250 or 01/02/2027."""
    if len(rows.tables) == 1:
        return False
    for at, column in rows.header.columns.items():
        if column.is_key and column.kind.sql_type == "double":
            found = load.db.execute(f"select distinct c{at} from key_text where c{at} is not null").fetchall()
            texts = [tidy(text) for (text,) in found]
            has_two_readings = is_ambiguous if column.kind.is_number else has_order
            if any(map(has_two_readings, texts)) or settle_style(texts) == MIXED:
                return True
    return False
