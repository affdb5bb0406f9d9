"""Notice a table that repeats the rows of another, such as a results file beside its input."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from frtb import sql
from frtb.base.database import columns_of, identifier, records, temp_table
from frtb.base.findings import Finding
from frtb.loaders import schema
from frtb.loaders.context import Load
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import is_trade_column
from frtb.loaders.layouts.risk import MONEY_OPERANDS
from frtb.loaders.schema import AMOUNTS, RECORDS, ROW_TABLES, placed_rows
from frtb.loaders.values.words import fold

_PLACES = ("row_id", "source_id", "source_file", "source_sheet", "source_row", "by_value", "netting_group", "key_id")
_AS_GIVEN = ("given_bucket", "given_rating", "bucket_word", "offshore_code")


@dataclass(frozen=True)
class Compared:
    """What is compared with another for repeated rows: a sheet, a file or a whole data set."""

    file: str
    sheet: str | None
    rows: int
    labels: frozenset[str]
    """The columns that only some tables of its layout have."""
    is_earlier: bool = False
    """Whether it is in the run that a what-if adds to."""

    @property
    def place(self) -> str:
        place = Finding("", "", "", self.file, self.sheet).place
        return f"{place} of the run" if self.is_earlier else place


Overlaps = Callable[[list[int], list[str], int], Iterable[tuple[int, int, int]]]
"""For these tables, compared on these labels too and to so many decimals: each pair and the rows it has in common."""


def report_repeats(load: Load, tables: Mapping[int, Compared], overlaps: Overlaps) -> None:
    reported = _report_copies(load, tables, overlaps)
    for trade in sorted({label for table in tables.values() for label in table.labels if is_trade_column(label)}):
        holders = [number for number, table in tables.items() if trade in table.labels]
        for a, b, count in sorted(overlaps(holders, [trade], 0)) if len(holders) > 1 else ():
            other, table = (tables[b], tables[a]) if tables[b].is_earlier else (tables[a], tables[b])
            if 2 * count > min(table.rows, other.rows) and not table.is_earlier and not {a, b} <= reported:
                reported |= {a, b}
                message = (
                    f"{count:,} rows of {table.place} have the trade, the risk and, but for rounding, the amount of "
                    f"rows in {other.place}; both count, so if one was sent again, remove it"
                )
                load.findings.append(Finding("warning", "repeated-input", message, table.file, table.sheet))


def _report_copies(load: Load, tables: Mapping[int, Compared], overlaps: Overlaps) -> set[int]:
    """Report the rows that two tables share.

    They are compared on the labels that both have, in one query for each set of labels.
    """
    label_sets = list({table.labels for table in tables.values()})
    closest: dict[int, tuple[int, int]] = {}
    for shared in {one & other for one in label_sets for other in label_sets}:
        holders = [number for number, table in tables.items() if shared <= table.labels]
        for a, b, count in overlaps(holders, sorted(shared), 6) if len(holders) > 1 else ():
            smaller, larger = (a, b) if tables[a].rows < tables[b].rows else (b, a)
            is_new = not (tables[a].is_earlier and tables[b].is_earlier)
            if is_new and tables[a].labels & tables[b].labels == shared and 2 * count > tables[smaller].rows:
                closest[smaller] = max(closest.get(smaller, (0, 0)), (count, -larger))
    for number, (count, larger) in sorted(closest.items()):
        table, other = tables[number], tables[-larger]
        is_whole = count == table.rows
        message = (
            f"{'every row' if is_whole else f'{count:,} of the {table.rows:,} rows'} of {table.place} "
            f"{'is' if is_whole else 'are'} also in {other.place}"
        )
        is_refused = is_whole and not load.is_what_if and "repeated-input" not in load.accepted
        if is_refused:
            message += (
                ", and would count twice; name one sheet as FILE::SHEET, name the files one by one, or, if both count, "
                "give --accept repeated-input"
            )
        place = other if table.is_earlier else table
        level, message = ("error", message) if is_refused else ("warning", f"{message}; both count")
        load.findings.append(Finding(level, "repeated-input", message, place.file, place.sheet))
    return {*closest, *(-larger for _, larger in closest.values())}


def check_repeats(load: Load) -> None:
    """Among the tables that DuckDB loaded. A single one costs nothing."""
    if sum(1 if _data_set(table) else len(table.parts) for _, table in load.sources) < 2 and not load.is_what_if:
        return
    sources = records(load.db, sql.query("queries/load/compared_sources"))
    numbers, data_sets = dict[int, int](), dict[object, int]()
    for first, table in load.sources:
        for source_id in range(first, first + len(table.parts)):
            numbers[source_id] = data_sets.setdefault(_data_set(table) or source_id, source_id)
    for name in ROW_TABLES:
        listed = [row for row in sources if row["input_table"] == name]
        tables: dict[int, Compared] = {}
        for row in listed:
            number = row["table_id"] = numbers.get(row["source_id"], row["source_id"])
            labels = frozenset(row["names"]) - set(_own_columns(name))
            known = tables.get(number, Compared(row["file"], row["sheet"], 0, labels, row["source_id"] not in numbers))
            tables[number] = replace(known, rows=known.rows + row["row_count"], labels=known.labels & labels)
        if len(tables) > 1 and not all(table.is_earlier for table in tables.values()):
            _compare(load, name, tables, [(row["source_id"], row["table_id"]) for row in listed])


def _data_set(table: Table) -> Path | None:
    return table.origin.root if table.origin and table.origin.is_partitioned else None


def _own_columns(table: str) -> list[str]:
    """The columns on which every two tables of a layout are compared.

    A holding's Security is optional, like a label.
    """
    names = sorted(schema.own_names(table) - {"rowid"})
    return [
        name for name in names if name not in _PLACES + _AS_GIVEN and (table, name) != ("input_holding", "security")
    ]


def _compare(load: Load, name: str, tables: dict[int, Compared], numbers: list[tuple[int, int]]) -> None:
    """Count the rows that tables share. Only those whose amount is in two tables are looked at, and most have few."""
    db, amount = load.db, AMOUNTS[name]
    trades = {label for table in tables.values() for label in table.labels if is_trade_column(label)}
    is_one_trade = len(trades) == 1 and all(trades <= table.labels for table in tables.values())
    # No label can have a space in its name.
    temp_table(db, "table_number", 'source_id integer, "table id" integer', numbers)
    given = {"rows": placed_rows(name), "run_rows": load.is_what_if and placed_rows(name, "run.main."), "table": name}
    sizes = {"column": amount, "decimals": 0 if trades else 6, "trade": is_one_trade and identifier(*trades)}
    counts = dict(db.execute(sql.query("queries/load/suspect_rows", first=load.first_id, **given, **sizes)).fetchall())
    if not any(2 * count > tables[number].rows for number, count in counts.items()):
        return
    rows = "suspect_row"
    if name == RECORDS:
        keys = (f"select key_id, {', '.join(schema.KEY_COLUMNS)} from {table}" for table in load.key_tables)
        rows += f" inner join ({' union all '.join(keys)}) using (key_id)"
    types, money = columns_of(db, f"from {rows}"), {*map(fold, MONEY_OPERANDS)} if name == RECORDS else set()
    own = {identifier(column): types[column] for column in _own_columns(name) if column in types}
    operands = [identifier(column) for column in types if fold(column) in money]

    def overlaps(holders: list[int], labels: list[str], decimals: int) -> list[tuple[int, int, int]]:
        columns = {"own": own, "labels": [identifier(each) for each in labels if each in types], "operands": operands}
        chosen = sql.query(
            "queries/load/row_contents", rows=rows, amount=identifier(amount), decimals=decimals, **columns
        )
        return db.execute(sql.query("queries/load/repeated_rows", rows=f"({chosen})"), [holders]).fetchall()

    report_repeats(load, {number: table for number, table in tables.items() if number in counts}, overlaps)
