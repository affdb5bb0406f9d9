"""Read the columns from which a row's amount is worked out, on the rows that need them.

They were stored as labels. Here they become the typed rows of input_operand, once every row has its final id.
"""

from __future__ import annotations

from dataclasses import replace

from frtb import sql
from frtb.base.database import has_rows, identifier, insert_rows, one_row
from frtb.base.findings import CellError, one_of, quoted, wrong_usage
from frtb.loaders.context import Load, Rows
from frtb.loaders.layouts.risk import OPERANDS
from frtb.loaders.pipeline.typed import report_faults, type_columns, wanted_columns
from frtb.loaders.schema import RECORDS, placed_rows
from frtb.loaders.values.vocabularies import STANDARD
from frtb.loaders.values.words import fold

TRADE_LABELS = ("trade", "tradeid")


def store_units(load: Load) -> None:
    """Store the units of --unit. In a what-if they win over the run's, key by key."""
    measures = {row["unit"]: row["measure"] for row in load.rules["unit"]}
    for key, text in load.reading.units:
        named, _, measure = key.strip().rpartition("/")
        try:
            risk_class, unit, measure = load.words.risk_class.parse(named), load.words.unit.parse(text), measure.lower()
        except CellError as error:
            raise wrong_usage("bad-option", f"--unit {quoted(key)}: {error}, as in GIRR/delta=per_bp") from None
        own = [row["measure"] for row in load.rules["charge"] if row["risk_class"] == risk_class]
        choices = [name for name in ("delta", "vega") if name in own]
        if risk_class == "EQ":
            choices.append("repo")
        if measure not in choices:
            advice = f"use {one_of(choices)}" if choices else f"{risk_class} has no units"
            raise wrong_usage("bad-option", f"--unit cannot be given for {quoted(key)}; {advice}")
        if unit != STANDARD and measures[unit] != measure.replace("repo", "delta"):
            raise wrong_usage("bad-option", f"--unit {quoted(key)}: {unit} is a unit of {measures[unit]}")
        load.db.execute("delete from input_unit where risk_class = ? and measure = ?", [risk_class, measure])
        insert_rows(load.db, "input_unit", [(risk_class, measure, unit)])
    if load.is_what_if and (units := load.db.execute("from input_unit order by all").fetchall()):
        listed = ", ".join(f"{risk_class}/{measure}={unit}" for risk_class, measure, unit in units)
        load.report("note", "units-of-the-run", f"added rows with no unit are read as {listed}")


def store_operands(load: Load, day: str) -> None:
    """Store the figures from which amounts are worked out.

    `day` is SQL for the snapshot date within which deltas are matched.
    """
    db, columns = load.db, {name for rows in load.risk_tables for name in rows.header.positions}
    if columns.isdisjoint([*OPERANDS, "amount_unit"]) and not has_rows(db, "input_unit"):
        return
    needy = sql.query("queries/load/needy_rows", rows=placed_rows(RECORDS))
    if not one_row(db, f"create or replace temp table needy_row as {needy}")[0]:
        return
    for rows in load.risk_tables:
        _read(load, replace(rows, view="operand_text"))
    if not columns.isdisjoint(("cvr_up", "pnl_up")):
        db.execute(sql.query("queries/load/zero_amounts"))
    if has_rows(db, "input_operand where pnl_up is not null and delta is null"):
        _store_trades(load, day)
    load.report_query(sql.query("queries/load/operand_findings"))


def _read(load: Load, rows: Rows) -> None:
    labels = {at: identifier(name) for name, at in rows.labels.items()}
    given = {"operands": OPERANDS.values(), "positions": rows.header.positions, "labels": labels}
    if not one_row(load.db, sql.query("queries/load/operand_texts", **given), [rows.first_id, rows.last_id])[0]:
        return
    typed = type_columns(load, rows, wanted_columns(rows, OPERANDS))
    every_row = f"(select t.*, {typed.select} from operand_text as t {typed.joins})"
    report_faults(load, rows, typed, every_row, dict.fromkeys(OPERANDS, ""))
    is_readable = " and ".join([f"{name}_fault is null" for name in typed.faults] or ["true"])
    load.db.execute(f"""
        insert into input_operand by name select row_id, key_id, source_id, source_row, {", ".join(OPERANDS)}
        from {every_row} where {is_readable} order by row_id
    """)


def _store_trades(load: Load, day: str) -> None:
    """The trades of the curvature rows that state no delta, and the delta rows of those trades."""
    names = {name for rows in load.risk_tables for name in rows.labels if fold(name) in TRADE_LABELS}
    for rows in load.risk_tables:
        for name in names & rows.labels.keys():
            load.note_use(rows.first_id, rows.header.titles[rows.labels[name]], "trade")
    trade = f"nullif(trim(coalesce({', '.join([*map(identifier, sorted(names)), 'null::varchar'])})), '')"
    traded = (
        f"(select row_id, key_id, by_value, netting_group, {trade} as trade, {day} as day from {placed_rows(RECORDS)})"
    )
    load.db.execute(sql.query("queries/load/trades", rows=traded))
