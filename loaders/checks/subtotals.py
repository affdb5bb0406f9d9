"""Rows that are named as a total and repeat the keys of the rows that they add up."""

from __future__ import annotations

from frtb import sql
from frtb.base.database import identifier, one_row
from frtb.loaders.context import Load
from frtb.loaders.schema import AMOUNTS, RECORDS, ROW_TABLES, placed_rows
from frtb.loaders.values.words import TOTAL_LABEL

from .labels import Label
from .leaving_out import leave_out

_NAMES = {"input_girr_sensitivity_record": "asset", "input_holding": "issuer", "input_tranche": "pool"}


def leave_out_subtotals(load: Load, labels: list[Label]) -> None:
    """An issuer may be called Total, so a row goes only if its amount is the sum of the rows just above it."""
    db = load.db
    filled = db.execute("select distinct input_table from input_source where rows_read > 0").fetchall()
    for table in (table for table in ROW_TABLES[:1] if (table,) in filled):
        texts = [identifier(label.column) for label in labels if label.table == table]
        conditions = [_is_total(text) for text in texts + [_NAMES.get(table, "security")] * (table != RECORDS)]
        if table == RECORDS:
            conditions.append(f"key_id in (select key_id from input_key where {_is_total('name')})")
        is_total = f"coalesce({' or '.join(conditions)}, false)"
        if not one_row(db, f"select exists (from {table} where {is_total})")[0]:
            continue
        rows = f"select row_id, source_id, source_row, {AMOUNTS[table]} as amount, {is_total} as is_total"
        query = sql.query("queries/load/stored_subtotals", rows=f"({rows} from {placed_rows(table)})")
        db.execute(f"create or replace temp table subtotal as {query}")
        if one_row(db, "select exists (from subtotal where not is_netted)")[0]:
            leave_out(load, [table], "from subtotal where not is_netted")
        load.report_query("""
            select 'warning' as level, 'subtotal-row' as code, source_id, source_row, null as column_name, if(
                is_netted,
                'a Subtotal row seems to add up other rows, and all count; remove it from the table',
                'a Subtotal row: it is named as a total and is the sum of the rows above it; it is left out'
            ) as message from subtotal
        """)


def _is_total(text: str) -> str:
    """The pattern is slow, so only texts that may match go there."""
    may_match = f"contains({text}, 'otal') or contains({text}, 'OTAL')"
    return f"case when {may_match} then regexp_full_match({text}, '{TOTAL_LABEL}') end"
