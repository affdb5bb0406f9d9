"""The stage for a ladder, which has a column for each tenor: each filled cell becomes a row.

A row that has an amount, a position or curvature's figures stays as it is. Spark unpivots by the same plan.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from frtb import sql
from frtb.base.database import has_rows, insert_rows, literal, sample_of
from frtb.base.findings import CellError, InputError, quoted
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Cell
from frtb.loaders.layouts.headers import Header, tenor_columns
from frtb.loaders.values.kinds import TENOR, read_values
from frtb.loaders.values.words import TOTAL_LABEL

from .cells import without_number_columns


@dataclass(frozen=True)
class Plan:
    header: Header
    """The header of the rows that result. Each column keeps its position."""
    values: list[str]
    """For each position, SQL over the ladder's row and its `heading`, `cell` and `origin`, which may be null."""
    beside_tenors: list[int]
    """The labels after the first tenor."""


def is_ordinary(header: Header) -> str:
    """SQL, for DuckDB and Spark, that is true of a row whose amounts are not under the tenors."""

    def any_filled(*positions: int | None) -> str:
        return "(" + " or ".join([*(f"c{at} is not null" for at in positions if at is not None), "false"]) + ")"

    place, measure = header.positions.get, f"coalesce(lower(c{header.positions['measure']}), '')"
    curvature = any_filled(*map(place, ("cvr_up", "cvr_down", "pnl_up", "pnl_down")))
    position = any_filled(place("market_value"), place("jtd_pnl"))
    conditions = [any_filled(place("amount")), f"{measure} like '%jtd%' and {position}"]
    conditions.append(f"trim({measure}) = 'curvature' and {curvature}")
    if "amount" in header.positions:
        conditions.append(f"not {any_filled(*tenor_columns(header))}")
    return " or ".join(f"({condition})" for condition in conditions)


def plan_ladder(load: Load, rows: Rows) -> Plan:
    header, tenors = rows.header, tenor_columns(rows.header)
    others = [at for at in header.further if at not in tenors and at not in header.columns]
    totals = [at for at in others if re.fullmatch(TOTAL_LABEL, header.titles[at])]
    _check_headings(load, rows, tenors, [at for at in others if at not in totals])
    for at in totals:
        load.report("note", "total-row", "a Total column; it is left out", rows, at=at)
    titles = ["" if at in (*tenors, *totals) else title for at, title in enumerate(header.titles)]
    values, positions = [f"c{at}" if title else "null" for at, title in enumerate(titles)], dict(header.positions)
    own = {name: f"c{at}" for name, at in positions.items()}.get
    changed = {"tenor": f"coalesce({own('tenor', 'null')}, heading)", "source_column": "origin"}
    changed["amount"] = f"coalesce(cell, {own('amount', 'null')})"
    if own("tenor"):
        # A row that has its own tenor is one of a swaption grid, and the heading is that of its underlying.
        underlying = f"case when {own('tenor')} is not null then heading end"
        changed["underlying_tenor"] = f"coalesce({underlying}, {own('underlying_tenor', 'null')})"
    for column in (column for column in header.layout.columns if column.name in changed):
        if column.name not in positions:
            positions[column.name] = len(titles)
            titles, values = [*titles, column.header], [*values, ""]
        values[positions[column.name]] = changed[column.name]
    return Plan(
        replace(header, row=(header.row[0], list[Cell](titles)), positions=positions),
        values,
        [at for at in others if at > tenors[0] and at not in totals],
    )


def _check_headings(load: Load, rows: Rows, tenors: list[int], others: list[int]) -> None:
    titles = rows.header.titles
    read = read_values((titles[at] for at in tenors), TENOR, load.conventions(rows.table))
    faults = {at: str(error) for at in tenors if isinstance(error := read[titles[at]], CellError)}
    for at in others:
        if tenors[0] < at < tenors[-1] or re.match(r"[<>≤≥ ]*[0-9]", titles[at]):
            advice = "give it one, such as 30Y, or rename and move it"
            faults[at] = f"{quoted(titles[at])} stands among the tenors but is none; {advice}"
    for at, message in faults.items():
        load.report("error", "bad-tenor", message, rows, at=at)
    if faults:
        raise InputError([])


def unpivot(load: Load, rows: Rows) -> Rows:
    db, header = load.db, rows.header
    tenors = tenor_columns(header) if header.layout.may_be_ladder else []
    if not tenors:
        return rows
    ordinary = is_ordinary(header)
    if "amount" in header.positions and not has_rows(db, f"{rows.view} where not ({ordinary})"):
        return rows
    plan, origins = plan_ladder(load, rows), [f"amount {at}" for at in tenors]
    given = {"rows": rows.view, "tenors": tenors, "is_ordinary": ordinary, "positions": header.positions}
    load.report_query(sql.query("queries/load/ladder_findings", **given))
    headings = ", ".join(literal(header.titles[at]) for at in tenors)
    db.execute(sql.query("queries/load/ladder_rows", values=plan.values, headings=headings, origins=origins, **given))
    places = [
        (source_id, origin, header.titles[at], table.letter(at), False)
        for source_id, table in rows.files
        for at, origin in zip(tenors, origins, strict=True)
    ]
    insert_rows(db, "input_column", places)
    letters = {at: rows.table.letter(at) for at in range(len(header.titles))}
    grid = "underlying_tenor" if "tenor" in header.positions else "tenor"
    tables = {number: replace(table, letters=letters, grid=grid) for number, table in rows.tables.items()}
    amounts = [*tenors, header.positions.get("amount", tenors[0])]
    new_amount = plan.header.positions["amount"]
    samples = {at: sample_of(db, rows.view, f"c{at}") for at in plan.beside_tenors}
    cells = replace(rows, tables=tables, header=plan.header, view="ladder_row", beside_tenors=samples)
    if rows.numbers.issuperset(amounts):
        return replace(cells, numbers=rows.numbers | {new_amount})
    return replace(cells, numbers=rows.numbers - {new_amount}, stored=without_number_columns(load, rows, amounts))
