"""The last stage: text becomes the values that the layout's columns declare.

SQL takes the texts that are plain. Python parses each of the others once, and they are joined back to their rows.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from frtb import sql
from frtb.base.database import identifier, insert_rows, temp_table
from frtb.base.findings import CellError
from frtb.loaders import schema
from frtb.loaders.context import Load, Rows
from frtb.loaders.layouts.headers import is_trade_column
from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import Conventions, Kind, read_values
from frtb.loaders.values.numbers import POINT
from frtb.loaders.values.units import foreign_sign
from frtb.loaders.values.words import fold

Wanted = Mapping[str, tuple[int | None, Kind]]
"""Columns by the names that they get, each with its position, if the table has it."""


@dataclass(frozen=True)
class Typed:
    """SQL over a row `t`, which needs these joins."""

    values: dict[str, str]
    faults: dict[str, str]
    """SQL for the fault of each column that has any.

    It gives null, or a finding's code and message parted by a colon.
    """
    joins: str
    signs: dict[tuple[int, str], str]
    """By table and column, a sign of money that is not the reporting currency's."""

    @property
    def select(self) -> str:
        """A select list of each column, and of its fault as NAME_fault."""
        return ", ".join(
            f"{value} as {identifier(name)}, {self.faults.get(name, 'null::varchar')} as {name}_fault"
            for name, value in self.values.items()
        )


def place_columns(load: Load, rows: Rows) -> Rows:
    """Record where each column stands, so that a finding can name its cell, and give the labels their names."""
    header, labels = rows.header, dict[str, int]()
    taken = schema.own_names(header.layout.table) if header.layout.table in schema.WITH_LABELS else header.positions
    for at in header.further:
        name = re.sub(r"\W+", "_", header.titles[at].lower()).strip("_")[:60] or "column"
        if at in header.columns and header.columns[at].read_on and fold(name) != fold(header.columns[at].name):
            name = header.columns[at].name
        while name in taken or name in labels:
            name += "_input"
        labels[name] = at
    placed = [
        (source_id, name, header.titles[at], table.letter(at), name in labels)
        for source_id, table in rows.files
        for name, at in (header.positions | labels).items()
    ]
    insert_rows(load.db, "input_column", placed)
    if labels and header.layout.table in schema.WITH_LABELS:
        _add_labels(load, header.layout.table, labels)
    return replace(rows, labels=labels)


def _add_labels(load: Load, table: str, names: Collection[str]) -> None:
    statements = []
    for name in names:
        # Left to choose, DuckDB first tries a dictionary of the ids, which takes as long as writing them.
        kind = "varchar using compression fsst" if is_trade_column(name) else "varchar"
        statements.append(f"alter table {table} add column if not exists {identifier(name)} {kind}")
    load.db.execute(";".join(statements))


def wanted_columns(rows: Rows, names: Collection[str] | None = None) -> dict[str, tuple[int | None, Kind]]:
    """The layout's columns, or these of them. A maturity is read twice: for its dates and for its lengths of time."""
    columns = (column for column in rows.header.layout.columns if names is None or column.name in names)
    wanted = {column.name: (rows.header.positions.get(column.name), rows.header.kind_of(column)) for column in columns}
    return wanted | ({"years_left": (wanted["maturity"][0], kinds.YEARS_LEFT)} if "maturity" in wanted else {})


def conventions_of(load: Load, rows: Rows, table_id: int, at: int | None = None) -> Conventions:
    own = replace(load.conventions(rows.tables[table_id]), stored=rows.stored)
    return replace(own, decimal=POINT) if at in rows.numbers else own


class _Parsed(NamedTuple):
    """A text that Python has read: a row of the temporary table `parsed`."""

    table_id: int
    name: str
    text: str
    value: object
    fault: str | None


def _parse(load: Load, rows: Rows, wanted: Wanted) -> tuple[list[_Parsed], dict[tuple[int, str], str]]:
    """Read each text that is not plain. Also returns the foreign signs of money, as `Typed.signs` has them."""
    present = {name: (at, kind) for name, (at, kind) in wanted.items() if at is not None}
    parsed, signs = [], {}
    for table_id, found in texts_to_parse(load, rows, list(present.values())).items():
        for (name, (at, kind)), (texts, witnesses) in zip(present.items(), found, strict=True):
            read = read_values([*texts, *witnesses], kind, conventions_of(load, rows, table_id, at))
            for text, value in read.items():
                if isinstance(value, CellError):
                    parsed.append(_Parsed(table_id, name, text, None, f"{value.code}:{value}"))
                elif text not in witnesses:
                    parsed.append(_Parsed(table_id, name, text, value, None))
            if kind.is_amount and (sign := foreign_sign("".join(texts), load.currency)):
                signs[table_id, name] = sign
    return parsed, signs


def type_columns(load: Load, rows: Rows, wanted: Wanted) -> Typed:
    parsed, signs = _parse(load, rows, wanted)
    joined = {each.name for each in parsed}
    faulty = {each.name for each in parsed if each.fault}
    if parsed:
        columns = "table_id integer, name varchar, text varchar, value varchar, fault varchar"
        temp_table(load.db, "parsed", columns, parsed)
    values, joins = {}, []
    for name, (position, kind) in wanted.items():
        value = "null" if position is None else kind.plain_value.format(f"t.c{position}")
        if name in joined:
            value = f"case when of_{name}.text is null then {value} else of_{name}.value end"
            own = f"t.c{position} = of_{name}.text and {rows.table_id} = of_{name}.table_id"
            joins.append(f"left join (from parsed where name = '{name}') as of_{name} on {own}")
        values[name] = f"({value})::{kind.sql_type}"
    return Typed(values, {name: f"of_{name}.fault" for name in wanted if name in faulty}, " ".join(joins), signs)


def texts_to_parse(
    load: Load, rows: Rows, columns: list[tuple[int, Kind]]
) -> dict[int, list[tuple[list[str], list[str]]]]:
    """Find, for each table and column, the texts that are not plain, and one plain text with each decimal mark that
    is in use."""
    if not columns:
        return {}
    query = sql.query("queries/load/texts_to_parse", rows=rows, columns=columns)
    found: dict[int, list[tuple[list[str], list[str]]]] = {}
    for table_id, listed in load.db.execute(query).fetchall():
        found[table_id] = []
        for texts, *by_mark in listed:
            # A cell that was stored as a number shows nothing of how the table writes them.
            witnesses = [next((text for text in marked if text not in rows.stored), "") for marked in by_mark]
            found[table_id].append((texts, witnesses))
    return found


def report_faults(
    load: Load, rows: Rows, typed: Typed, relation: str, blanks: Mapping[str, str], column: str = ""
) -> None:
    """The unreadable cells of these columns, and the blank ones where a column has a message for that.

    `relation` has the select list of `typed`. `column` is SQL for the column to name, if not each fault's own.
    """
    for (table_id, name), sign in typed.signs.items():
        message = f"the sign {sign} converts nothing; without amount_currency, amounts are in {load.currency}"
        if name in blanks:
            load.report("warning", "currency-sign", message, rows.tables[table_id], column=name)
    if wanted := {name: blank for name, blank in blanks.items() if blank or name in typed.faults}:
        load.report_query(sql.query("queries/load/cell_faults", rows=relation, blanks=wanted, column=column))


def read_typed(load: Load, rows: Rows, is_lenient: Collection[str] = ()) -> list[str]:
    """Fill the temporary table `typed`, report its faults, and return its columns. It also has those of the view.

    The caller judges the cells of the columns in `is_lenient`.
    """
    layout, wanted = rows.header.layout, wanted_columns(rows)
    typed = type_columns(load, rows, wanted)
    load.db.execute(
        f"create or replace temp table typed as select t.*, {typed.select} from {rows.view} as t {typed.joins}"
    )
    blanks = {
        column.name: "" if column.may_be_blank else f"{column.header} is blank; give a value"
        for column in layout.columns
        if column.name not in is_lenient
    }
    report_faults(load, rows, typed, "typed", blanks)
    return list(wanted)


def read_column(load: Load, rows: Rows, listed: Sequence[Mapping[str, Any]], at: int | None, kind: Kind) -> list[Any]:
    """Read any column of a small table's records, as each row's value, None or CellError. Nothing is reported."""
    texts = ["" if at is None else row[f"c{at}"] or "" for row in listed]
    values = read_values(texts, kind, conventions_of(load, rows, rows.first_id, at))
    return [values[text] for text in texts]
