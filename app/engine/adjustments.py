"""Find the rows that each line of the adjustments file selects, before they are netted."""

from __future__ import annotations

from frtb import sql
from frtb.base.database import one_row
from frtb.base.findings import UsageError, refusal
from frtb.loaders.context import Load

from .selection import select_rows


def adjust(load: Load) -> bool:
    """Whether any row is adjusted."""
    db = load.db
    if not one_row(db, "select exists (from input_adjustment)")[0]:
        return False
    first, file = one_row(db, "select source_id, file from input_source where input_table = 'input_adjustment'")
    in_force = "from input_condition semi join (from input_adjustment where coalesce(until >= ?, true)) using (line)"
    conventions = load.conventions(dict(load.sources).get(first))
    try:
        select_rows(db, db.execute(in_force, [load.as_of]).fetchall(), "the heading", conventions)
    except UsageError as error:
        raise refusal("unknown-column", str(error), file) from None
    (is_netted,) = one_row(db, "select exists (from input_lake)")
    db.execute(sql.query("queries/close/adjusted_rows", is_netted=is_netted))
    load.report_query(sql.query("queries/close/adjustment_findings"))
    load.store_findings()
    return bool(one_row(db, "select exists (from input_adjusted_row)")[0])
