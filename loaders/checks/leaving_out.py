"""Take rows out again once they are loaded, and book them as left out."""

from __future__ import annotations

from frtb import sql
from frtb.base.database import has_rows
from frtb.loaders.context import Load
from frtb.loaders.schema import RECORDS, keep_rows, placed_rows
from frtb.sql.ids import order_read


def leave_out(load: Load, table: str, condition: str) -> None:
    db, rows = load.db, placed_rows(table)
    places = f"select row_id, source_id, source_row from {rows} where {condition}"
    db.execute(f"create or replace temp table left_out_row as {places}")
    is_netted = has_rows(db, "input_lake")
    db.execute(sql.query("queries/load/leave_out_counts", is_netted=is_netted))
    kept = f"from {rows} anti join left_out_row using (row_id)"
    if table == RECORDS:
        keep_rows(db, table, f"select * exclude (row_id, source_id) {kept} order by row_id")
        # Deleting keeps the table's defaults, and nothing depends on where a key stands in it.
        db.execute(f"delete from input_key where key_id not in (select key_id from {table})")
        load.number_records()
    else:
        keep_rows(db, table, f"{kept} order by {order_read('row_id')}")
