"""A risk controller's two tables: adjustments and limits."""

from __future__ import annotations

from dataclasses import replace

from frtb.base.database import identifier, insert_rows
from frtb.base.remarks import REMARKS
from frtb.base.spelling import tidy
from frtb.loaders.context import Load
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.maps import Feed
from frtb.loaders.pipeline.stages import data_rows, typed_records
from frtb.loaders.pipeline.typed import read_typed
from frtb.loaders.schema import WHOLE
from frtb.loaders.values.words import fold


def store_adjustments(load: Load, table: Table, header: Header, feed: Feed | None) -> None:
    if table.sheet and not feed:
        # A cell beyond the last heading may be meant to narrow its line, so it must be seen.
        whole = list(table.rows())
        spare = [None] * (max(len(cells) for _, cells in whole) - len(header.titles))
        table = replace(table, rows=whole.__iter__)
        header = replace(header, row=(header.row[0], [*header.row[1], *spare]))
    rows, listed = typed_records(load, table, header, feed)
    lines, conditions, titles = [], [], header.titles
    # Whether a column such as `from` selects rows is known only once the feeds are read.
    later = [None] * (1 + len(REMARKS))
    for row in listed:
        number = row["source_row"]
        cells = {at: tidy(row[f"c{at}"] or "") for at in range(len(titles)) if at not in header.columns}
        if stray := [at for at, text in cells.items() if text and not titles[at]]:
            message = "this cell's column has no heading; give it one"
            load.report("error", "missing-column", message, rows, number, stray[0])
        conditions += [(number, titles[at], text) for at, text in cells.items() if text]
        place = rows.table.place(number, header.positions["factor"])
        lines.append((number, row["factor"], row["reason"], row["until"], 0, row["source_id"], place, *later))
    for at in header.further:
        is_remark = fold(titles[at]) in map(fold, (*REMARKS, "from"))
        load.note_use(rows.first_id, titles[at], titles[at].lower() if is_remark else "selects rows")
    insert_rows(load.db, "input_adjustment", lines)
    insert_rows(load.db, "input_condition", conditions)


def store_limits(load: Load, table: Table, header: Header, feed: Feed | None) -> None:
    if "portfolio" not in header.positions and header.further:
        message = (
            "the column portfolio is missing, so each limit would be the whole book's; add it, blank for the whole"
        )
        load.report("error", "missing-column", message, table, header.row[0])
    rows = data_rows(load, [table], header, feed)
    read_typed(load, rows)
    labels = "".join(f", c{at} as {identifier(name)}" for name, at in rows.labels.items())
    load.db.execute(f"""
        insert into input_limit by name
        select coalesce(portfolio, '{WHOLE}') as portfolio, risk_class, limit_amount, source_id, source_row,
            from_date, until{labels}
        from typed order by place
    """)
    for (number,) in load.db.execute("select source_row from typed where from_date > until").fetchall():
        load.report("error", "bad-date", "until is before from; correct one", rows, number, header.positions["until"])
