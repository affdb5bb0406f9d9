"""A risk table with a column for each tenor, as one row for each filled cell."""

from __future__ import annotations

import re
from dataclasses import replace

from frtb.base.database import insert_rows, literal, one_row
from frtb.base.findings import InputError, quoted
from frtb.loaders.formats.tables import Cell, Relation, Table, as_one_part
from frtb.loaders.layouts.headers import Header, find_header, tenor_columns
from frtb.loaders.layouts.risk import GRID_COLUMN, RISK_TABLE
from frtb.loaders.values import kinds
from frtb.loaders.values.words import TOTAL_LABEL

from .context import Load
from .risk_table import load_risk_table
from .staging import check_trailer, stage_rows


def grid_columns(load: Load, table: Table, header: Header) -> tuple[list[int], list[int], str]:
    """The tenors' columns, the columns that each cell keeps, and what the headings are. A Total is in neither."""
    tenors, titles = tenor_columns(header), header.titles
    others = [at for at in header.further if at not in tenors and at not in header.positions.values()]
    totals = [at for at in others if re.fullmatch(TOTAL_LABEL, titles[at])]
    odd = [
        at
        for at in others
        if at not in totals and (tenors[0] < at < tenors[-1] or re.match(r"[<>≤≥ ]*[0-9]", titles[at]))
    ]
    for at in odd:
        message = (
            f"{quoted(titles[at])} stands among the tenors but is none; give it one, such as 30Y, or rename and move it"
        )
        load.report("error", "bad-tenor", message, table, header.row[0], at, titles[at])
    if "tenor" in header.positions and "underlying_tenor" in header.positions:
        load.report("error", "repeated-column", "the headings are tenors, and so are two columns; remove one", table)
    if odd:
        raise InputError([])
    for at in totals:
        load.report("note", "total-row", "a Total column; it is left out", table, header.row[0], at, titles[at])
    kept = [at for at, title in enumerate(titles) if title and at not in (*tenors, *totals)]
    return tenors, kept, "underlying_tenor" if "tenor" in header.positions else "tenor"


def _leave_out_totals(load: Load, table: Table, header: Header, kept: list[int]) -> None:
    """A row that is labelled Total and has no measure is no position."""
    labelled = " or ".join(f"regexp_full_match(c{at}, $1)" for at in kept)
    is_total = f"coalesce(trim(c{header.positions['measure']}), '') = '' and ({labelled})"
    totals = load.db.execute(f"delete from grid_row where {is_total} returning source_row", [TOTAL_LABEL]).fetchall()
    for (number,) in totals:
        load.report("note", "total-row", "a Total row; it is left out", table, number)


def load_grid(load: Load, table: Table, header: Header) -> None:
    db, titles, table = load.db, header.titles, as_one_part(table)
    tenors, kept, meaning = grid_columns(load, table, header)
    known = {header.positions[each.name]: each.kind for each in RISK_TABLE.columns if each.name in header.positions}
    typed = stage_rows(load, table, header.row, known | dict.fromkeys(tenors, kinds.AMOUNT), 0).typed
    first = header.positions["risk_class"]
    db.execute(f"""
        create or replace temp table grid_row as from read_rows
        where concat({", ".join(f"c{at}" for at in (*kept, *tenors))}) != ''
            and c{first} is distinct from {literal(titles[first])}
    """)
    check_trailer(load, table, *one_row(db, "select count(*) from grid_row"))
    _leave_out_totals(load, table, header, kept)
    # An exponent marks a typed number, which is never ambiguous.
    cells = [rf"regexp_replace(c{at}, '^(-?[0-9]+\.[0-9]+)$', '\1e0')" if at in typed else f"c{at}" for at in tenors]
    headings = [f"unnest([{', '.join(literal(titles[at]) for at in tenors)}])", f"unnest([{', '.join(cells)}])"]
    listed = [*(f"c{at}" for at in kept), *headings, f"unnest({[f'amount {at}' for at in tenors]})"]
    db.execute(f"""
        create or replace temp table grid_cell as
        from (select source_row, {", ".join(f"{value} as d{at}" for at, value in enumerate(listed))} from grid_row)
        where trim(d{len(kept) + 1}) != ''
    """)
    for (number,) in db.execute("select source_row from grid_row anti join grid_cell using (source_row)").fetchall():
        load.report("note", "empty-row", "the row has no amount under any tenor", table, number)
    renamed = ", ".join(f"d{at} as c{at}" for at in range(len(listed)))
    relation = Relation(
        f"from (select source_row, {renamed} from grid_cell)", ("VARCHAR",) * len(listed), has_source_row=True
    )
    row = header.row[0], list[Cell]([*(titles[at] for at in kept), meaning, "amount", GRID_COLUMN])
    letters = {place: table.letter(at) for place, at in enumerate(kept)}
    unpivoted = replace(table, head=[row], relation=lambda _: relation, is_text=False, letters=letters, grid=meaning)
    cell_header = find_header([row], (RISK_TABLE,))
    assert cell_header is not None
    (source_id,) = one_row(db, "select coalesce(max(source_id), 0) + 1 from input_source")
    insert_rows(db, "input_column", [(source_id, f"amount {at}", titles[at], table.letter(at), False) for at in tenors])
    load_risk_table(load, unpivoted, cell_header)
