"""The second stage: each row is data, blank, the header again, a total, a subtotal or a remark. Only data goes on."""

from __future__ import annotations

from frtb import sql
from frtb.base.database import has_rows, one_row
from frtb.base.findings import quoted
from frtb.loaders.context import CELLS, Load, Rows
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.columns import UNKNOWN
from frtb.loaders.layouts.headers import figure_columns
from frtb.loaders.values import kinds
from frtb.loaders.values.words import TOTAL_LABEL

from .typed import type_columns

_NAMES = ("name", "issuer", "obligor", "curve_name")
_FIGURE = r"[^\pL]*[0-9][^\pL]*([eE][-+]?[0-9]+|[A-Z]{3})?"


def judge_rows(load: Load, rows: Rows) -> None:
    """Delete the rows that are no data, and say so of those that are not blank."""
    db = load.db
    (count,) = one_row(db, _verdicts(rows), [[title.lower() for title in rows.header.titles]])
    if count and has_rows(db, "verdict where verdict = 'lone'"):
        db.execute(sql.query("queries/load/remarks", view=rows.view), [rows.header.row[0]])
        db.execute("delete from verdict where verdict = 'lone'")
    if any(table.trailer for table in rows.tables.values()):
        blank = "(select place from verdict where verdict in ('blank', 'footer'))"
        filled = f"select source_id, count(*) from {rows.view} where place not in {blank} group by 1"
        counts = dict(db.execute(filled).fetchall())
        for source_id, table in rows.tables.items():
            check_trailer(load, table, counts.get(source_id, 0))
    if count:
        _delete(load, rows)
        if has_rows(db, "verdict where verdict = 'named'"):
            _find_subtotals(load, rows)
        load.report_query(sql.query("queries/load/left_out_rows"))
        db.execute(sql.query("queries/load/left_out_counts"))


def _delete(load: Load, rows: Rows) -> None:
    load.db.execute(
        f"delete from {rows.view}_table where rowid in (select place from verdict where verdict != 'named')"
    )


def _verdicts(rows: Rows) -> str:
    header, layout = rows.header, rows.header.layout
    headed = sorted({*header.columns, *header.further}) if layout.columns else list(range(len(header.titles)))
    words = [at for at, column in header.columns.items() if column.kind.sql_type == "varchar"]
    labelled = headed
    if layout.total_in is not None:
        labelled, words = [header.positions[name] for name in layout.total_in], []
    needed = [at for at, column in header.columns.items() if column.is_needed] or headed
    needed.sort(key=lambda at: -len(header.titles[at]))
    return sql.query(
        "queries/load/verdicts",
        view=rows.view,
        headed=headed,
        labelled=labelled,
        words=words,
        needed=needed,
        least_length=len(header.titles[needed[0]]),
        measure=header.positions.get("measure") if words else None,
        names=[header.positions.get(name) for name in _NAMES],
        unworded="named" if layout is UNKNOWN else "total",
        total_label=TOTAL_LABEL,
        # After a map, a gap in the row numbers is no blank row.
        may_have_remarks=rows.view == CELLS and len(headed) > 1,
    )


def _find_subtotals(load: Load, rows: Rows) -> None:
    db, header, positions = load.db, rows.header, figure_columns(rows.header)
    named = f"{rows.view} where place in (select place from verdict)"
    have = [f"bool_or(regexp_full_match(c{at}, '{_FIGURE}'))" for at in positions]
    found = one_row(db, f"select {', '.join(have)} from {named}") if have else ()
    if not (filled := [at for at, is_filled in zip(positions, found, strict=True) if is_filled]):
        return
    typed = type_columns(load, rows, {f"figure_{at}": (at, kinds.AMOUNT) for at in filled})
    netted = rows.table.netted_rows_at
    query = sql.query(
        "queries/load/subtotals",
        rows=f"select t.*, {typed.select} from {rows.view} as t {typed.joins}",
        figures=[f"t.figure_{at}" for at in filled],
        main=filled.index(main) if (main := header.positions.get("amount")) in filled else -1,
        row_count="1" if netted is None else f"t.c{netted}::bigint",
        is_netted=netted is not None,
    )
    db.execute(f"update verdict set verdict = 'subtotal' where place in ({query})")
    if header.layout is UNKNOWN:
        # With one word and no more, it is the Total row that a known layout would see at once.
        words = " + ".join(f"coalesce(not regexp_full_match(c{at}, '{_FIGURE}'), false)::int" for at in header.further)
        totals = f"select place from {named} and {words} = 1"
        db.execute(f"update verdict set verdict = 'total' where verdict = 'subtotal' and place in ({totals})")
    _delete(load, rows)


def check_trailer(load: Load, table: Table, count: int) -> None:
    """Compare a last line that counts the rows with the `count` that were read above it."""
    if table.trailer is None:
        return
    stated = f"the last line, {quoted(table.trailer.line)}, gives the number of rows"
    if table.trailer.rows == count:
        load.report("note", "trailer-row", f"{stated}, which is right; it is left out", table)
    else:
        load.report("error", "cut-off", f"{stated}, but there are {count:,}; get the whole file", table)
