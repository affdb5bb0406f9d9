"""Find the rows that each line of the adjustments file selects, before they are netted."""

from __future__ import annotations

from frtb import sql
from frtb.base.database import has_rows, one_row, temp_table
from frtb.base.findings import CellError, UsageError, refusal
from frtb.base.remarks import REMARKS
from frtb.loaders.context import Load
from frtb.loaders.schema import ROW_TABLES
from frtb.loaders.values import kinds
from frtb.loaders.values.words import fold

from .selection import select_rows


def adjust(load: Load) -> bool:
    """Whether any row is adjusted."""
    db = load.db
    if not has_rows(db, "input_adjustment"):
        return False
    first, file = one_row(db, "select source_id, file from input_source where input_table = 'input_adjustment'")
    conventions = load.conventions(dict(load.sources).get(first))
    if first in dict(load.sources):
        _take_remarks(load, first, conventions)
    lines = db.execute(sql.query("queries/again/adjustments_in_force")).fetchall()
    conditions = [(line, *condition) for line, _, own in lines for condition in own]
    try:
        select_rows(db, conditions, "the heading", conventions)
    except UsageError as error:
        raise refusal("unknown-column", str(error), file) from None
    is_netted = has_rows(db, "input_lake")
    db.execute(sql.query("queries/close/adjusted_rows", is_netted=is_netted))
    load.report_query(sql.query("queries/close/adjustment_findings"))
    load.store_findings()
    return has_rows(db, "input_adjusted_row")


def _take_remarks(load: Load, source_id: int, conventions: kinds.Conventions) -> None:
    """The first date and the remarks leave the conditions, unless a feed has a column of that name to select by."""
    db = load.db
    headers = "select header from input_column join input_source using (source_id) where list_contains(?, input_table)"
    taken = {fold(header) for (header,) in db.execute(headers, [[*ROW_TABLES, "input_issuer"]]).fetchall()}
    own = {fold(name): name for name in REMARKS} | {"from": "from_date"}
    own = {folded: name for folded, name in own.items() if folded not in taken}
    cells = [(*row, own[fold(row[1])]) for row in db.execute("from input_condition").fetchall() if fold(row[1]) in own]
    days = kinds.read_values([text for _, _, text, name in cells if name == "from_date"], kinds.DATE, conventions)
    for line, header, text, name in cells:
        if name == "from_date" and isinstance(fault := days[text], CellError):
            place = "? as source_id, ? as source_row, ? as column_name"
            load.report_query(
                f"select 'error' as level, ? as code, ? as message, {place}",
                [fault.code, str(fault), source_id, line, header],
            )
    load.store_findings()
    temp_table(
        db,
        "remark",
        "line integer, column_name varchar, name varchar, value varchar",
        [(line, header, name, str(days[text]) if name == "from_date" else text) for line, header, text, name in cells],
    )
    db.execute(sql.query("queries/close/remarks", names=REMARKS))
    load.report_query(sql.query("queries/close/adjustment_errors"))
    load.store_findings()
