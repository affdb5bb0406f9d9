"""Read the columns from which a row's amount is worked out, on the rows that need them.

They were stored as labels. Here they become the typed rows of input_operand, once every row has its final id.
"""

from __future__ import annotations

from dataclasses import replace

from frtb import sql
from frtb.base.database import identifier, insert_rows, one_row
from frtb.base.findings import CellError, Finding, one_of, quoted, wrong_usage
from frtb.loaders.alike import numbers_are_alike
from frtb.loaders.cleaning import clean, fault_findings
from frtb.loaders.context import Load, RiskSource
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import is_side_column
from frtb.loaders.layouts.risk import OPERANDS
from frtb.loaders.schema import RECORDS, placed_rows
from frtb.loaders.values.vocabularies import STANDARD
from frtb.loaders.values.words import fold

TRADE_LABELS = ("trade", "tradeid")
_READ_BY = {
    "vega": ("volatility",),
    "curvature": ("cvr_up", "cvr_down", "pnl_up", "pnl_down", "delta", "shock", "shock_down"),
    "jtd": ("notional", "market_value", "jtd_pnl", "lgd"),
}


def store_units(load: Load) -> None:
    """--unit. In a what-if these win over the run's, key by key."""
    measures = {row["unit"]: row["measure"] for row in load.rules["unit"]}
    for key, text in load.reading.units:
        named, _, measure = key.strip().rpartition("/")
        try:
            risk_class, unit, measure = load.words.risk_class.parse(named), load.words.unit.parse(text), measure.lower()
        except CellError as error:
            raise wrong_usage("bad-option", f"--unit {quoted(key)}: {error}, as in GIRR/delta=per_bp") from None
        own = [row["measure"] for row in load.rules["charge"] if row["risk_class"] == risk_class]
        choices = [*(name for name in ("delta", "vega") if name in own), *["repo"] * (risk_class == "EQ")]
        if measure not in choices:
            advice = f"use {one_of(choices)}" if choices else f"{risk_class} has no units"
            raise wrong_usage("bad-option", f"--unit cannot be given for {quoted(key)}; {advice}")
        if unit != STANDARD and measures[unit] != measure.replace("repo", "delta"):
            raise wrong_usage("bad-option", f"--unit {quoted(key)}: {unit} is a unit of {measures[unit]}")
        load.db.execute("delete from input_unit where risk_class = ? and measure = ?", [risk_class, measure])
        insert_rows(load.db, "input_unit", [(risk_class, measure, unit)])
    if load.is_what_if and (units := load.db.execute("from input_unit order by all").fetchall()):
        listed = ", ".join(f"{risk_class}/{measure}={unit}" for risk_class, measure, unit in units)
        load.findings.append(Finding("note", "units-of-the-run", f"added rows with no unit are read as {listed}"))


def load_operands(load: Load, day: str) -> None:
    """`day` is SQL for a row's snapshot date, within which deltas are matched."""
    db = load.db
    if not any(source.operands for source in load.risk_sources) and not _needs_volatility(load):
        return
    db.execute(
        f"create or replace temp table needy_row as {sql.query('queries/load/needy_rows', rows=placed_rows(RECORDS))}"
    )
    needy = {number for (number,) in db.execute("select distinct source_id from needy_row").fetchall()}
    for source in load.risk_sources:
        if not needy.isdisjoint(source.ids):
            _read(load, source, needy)
        for label in map(identifier, source.operands.values()) if source.has_marks else ():
            db.execute(f"update {RECORDS} set {label} = {label}[:-3] where {_in(source)} and {label} like '%.%e0'")
    if not needy:
        return
    if one_row(db, "select exists (from input_operand where pnl_up is not null and delta is null)")[0]:
        _store_trades(load, day)
    load.report_query(sql.query("queries/load/operand_findings"))


def _needs_volatility(load: Load) -> bool:
    query = "select exists (from input_unit inner join rule_unit using (unit) where needs_volatility)"
    return any(source.has_units for source in load.risk_sources) or bool(one_row(load.db, query)[0])


def _in(source: RiskSource) -> str:
    rows = f"from input_source where source_id between {source.ids[0]} and {source.ids[-1]}"
    return f"rowid between (select min(first_row_id) {rows}) and (select max(last_row_id) {rows})"


def _read(load: Load, source: RiskSource, needy: set[int]) -> None:
    db, places = load.db, {name: source.header.positions[name] for name in source.operands}
    texts = [
        f"case when n.measure = '{measure}' then r.{identifier(source.operands[name])} end as c{places[name]}"
        for measure, names in _READ_BY.items()
        for name in names
        if name in places
    ]
    side = next(
        (identifier(name) for name, at in source.labels.items() if is_side_column(source.header.titles[at])), None
    )
    db.execute(f"""
        create or replace temp table operand_text as
        select {", ".join(["n.*", f"r.{side} as side" if side else "null::varchar as side", *texts])}
        from needy_row as n inner join {RECORDS} as r on n.row_id = r.rowid
        where n.source_id between {source.ids[0]} and {source.ids[-1]}
    """)
    if not source.table.is_batch or numbers_are_alike(load, source.table, "operand_text", places.values()):
        _store(load, source, source.table, "operand_text")
        return
    for source_id, part in zip(source.ids, source.table.parts, strict=True):
        if source_id in needy:
            rows = f"(from operand_text where source_id = {source_id})"
            _store(load, source, replace(source.table, parts=(part,)), rows)


def _store(load: Load, source: RiskSource, table: Table, rows: str) -> None:
    db, positions = load.db, source.header.positions
    columns = {name: (positions[name] if name in source.operands else None, kind) for name, kind in OPERANDS.items()}
    cleaned = clean(load, table, rows, columns, source.typed)
    db.execute(f"""
        create or replace temp table typed_operand as
        select t.row_id, t.key_id, t.source_id, t.source_row, t.side, {cleaned.select}
        from {rows} as t {cleaned.joins}
    """)
    if cleaned.faulty:
        load.report_query(fault_findings(dict.fromkeys(cleaned.faulty, ""), "typed_operand"))
    is_readable = " and ".join([f"{name}_fault is null" for name in cleaned.faulty] or ["true"])
    db.execute(f"""
        insert into input_operand by name
        select row_id, key_id, source_id, source_row, {", ".join(OPERANDS)}
        from typed_operand where {is_readable} order by row_id
    """)
    if one_row(db, "select exists (from typed_operand where side is not null)")[0]:
        load.report_query(sql.query("queries/load/side_against_notional"))


def _store_trades(load: Load, day: str) -> None:
    """The trades of the curvature rows that state no delta, and the delta rows of those trades."""
    names = {name for source in load.risk_sources for name in source.labels if fold(name) in TRADE_LABELS}
    trade = f"nullif(trim(coalesce({', '.join([*map(identifier, sorted(names)), 'null::varchar'])})), '')"
    rows = (
        f"(select row_id, key_id, by_value, netting_group, {trade} as trade, {day} as day from {placed_rows(RECORDS)})"
    )
    load.db.execute(sql.query("queries/load/trades", rows=rows))
