"""Turn text columns into typed ones. Python parses only the distinct texts that are not plain."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from frtb.base.database import insert_rows, one_row
from frtb.base.findings import CellError
from frtb.loaders.formats.tables import Table
from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import Kind, read_values
from frtb.loaders.values.numbers import POINT
from frtb.loaders.values.units import foreign_sign

from .context import Load


@dataclass(frozen=True)
class Cleaned:
    """SQL over a relation `t`: a select list with each column typed and its `_fault`, and the joins that it needs."""

    select: str
    joins: str
    faulty: tuple[str, ...]
    """The columns that hold a value which cannot be read."""


def clean(
    load: Load, table: Table, relation: str, columns: Mapping[str, tuple[int | None, Kind]], typed: Collection[int]
) -> Cleaned:
    """Each `<name>_fault` is null, or a finding's code and message parted by a colon."""
    present = {name: (at, kind) for name, (at, kind) in columns.items() if at is not None}
    found = dict(zip(present, texts_to_parse(load, relation, list(present.values())), strict=True))
    select, joins, faulty, spellings = [], [], [], []
    for name, (at, kind) in columns.items():
        if at is None:
            select.append(f"null::{kind.sql_type} as {name}, null::varchar as {name}_fault")
            continue
        plain_value = kind.plain_value.format(f"t.c{at}")
        if not found[name]:
            select.append(f"({plain_value})::{kind.sql_type} as {name}, null::varchar as {name}_fault")
            continue
        conventions = load.conventions(table)
        values = read_values(found[name], kind, replace(conventions, decimal=POINT) if at in typed else conventions)
        for text, value in values.items():
            is_fault = isinstance(value, CellError)
            fault = f"{value.code}:{value}" if isinstance(value, CellError) else None
            spellings.append((name, text, None if is_fault else value, fault))
            if is_fault and name not in faulty:
                faulty.append(name)
        if kind is kinds.AMOUNT:
            _warn_of_signs(load, table, name, found[name])
        select.append(
            f"(case when of_{name}.text is null then {plain_value} else of_{name}.value end)"
            f"::{kind.sql_type} as {name}, of_{name}.fault as {name}_fault"
        )
        joins.append(f"left join (from spelling where spelled = '{name}') as of_{name} on t.c{at} = of_{name}.text")
    load.db.execute(
        "create or replace temp table spelling (spelled varchar, text varchar, value varchar, fault varchar)"
    )
    insert_rows(load.db, "spelling", spellings)
    return Cleaned(", ".join(select), " ".join(joins), tuple(faulty))


def texts_to_parse(load: Load, relation: str, columns: list[tuple[int, Kind]]) -> list[list[str]]:
    """For each column the texts that are not plain, and with them a plain witness to each decimal mark in use."""
    if not columns:
        return []
    wanted = []
    for at, kind in columns:
        plain = kind.plain.format(f"c{at}")
        texts = f"coalesce(list_distinct(list(c{at}) filter (where not ({plain}))), [])"
        if kind in (kinds.AMOUNT, kinds.OPERAND):
            witnesses = (
                f"min(c{at}) filter (where c{at} like '%{mark}%' and c{at} not like '%e%' and {plain})" for mark in ".,"
            )
            texts = f"{texts} || [{', '.join(witnesses)}]"
        wanted.append(texts)
    listed = one_row(load.db, f"select {', '.join(wanted)} from {relation}")
    return [[text for text in texts if text is not None] for texts in listed]


def _warn_of_signs(load: Load, table: Table, column: str, texts: list[str]) -> None:
    if sign := foreign_sign("".join(texts), load.currency):
        message = f"the sign {sign} converts nothing; without amount_currency, amounts are in {load.currency}"
        load.report("warning", "currency-sign", message, table, column=column)


def fault_findings(blanks: Mapping[str, str], relation: str, condition: str = "true", heading: str = "") -> str:
    """SQL for Load.report_query: these columns' unreadable cells and, where one has a message, its blank ones."""
    faults = ", ".join(
        f"coalesce({name}_fault, case when {name} is null then 'missing-value:{blank}' end)"
        if blank
        else f"{name}_fault"
        for name, blank in blanks.items()
    )
    names = heading or f"unnest({list(blanks)})"
    return f"""
        select 'error' as level, split_part(fault, ':', 1) as code, substr(fault, strpos(fault, ':') + 1) as message,
            source_id, source_row, column_name
        from (
            select source_id, source_row, unnest([{faults}]) as fault, {names} as column_name
            from {relation} where coalesce({faults}) is not null and {condition}
        )
        where fault is not null
    """
