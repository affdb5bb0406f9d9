"""Load a risk table's rows in one pass of DuckDB, provided that each has a plain amount and a plain date.

The values are those that the parsers of `values` would give. Where that is in doubt, nothing is loaded here.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import duckdb

from frtb import sql
from frtb.base import limits
from frtb.base.database import as_text, one_row
from frtb.base.identity import id_expressions
from frtb.loaders.formats.tables import Relation, Table, cell_text
from frtb.loaders.layouts.headers import Header
from frtb.loaders.values import kinds
from frtb.loaders.values.dates import DAY_FIRST, EARLIEST, MONTH_FIRST, has_order
from frtb.loaders.values.numbers import COMMA, POINT, settle_style

from .alike import BatchError, dates_are_alike, keys_are_alike
from .context import Load
from .staging import with_parts

_NUMBER_TYPES = ("DOUBLE", "DECIMAL", "BIGINT", "INTEGER", "SMALLINT", "HUGEINT")
_WITH_COMMA = r"-?([0-9]+(,[0-9]+)?([eE][-+]?[0-9]{1,3})?|[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?)"
_DAY_AND_MONTH = {DAY_FIRST: "%d_%m_", MONTH_FIRST: "%m_%d_"}
_OTHER_DATES = ("%Y%m%d", "%Y/%m/%d", "%d-%b-%y", "%d-%b-%Y", "%d %b %Y")
_NO_DATE = "not a plain date"


@dataclass(frozen=True)
class Rows:
    """A table's rows in DuckDB, and what is wanted of them."""

    relation: Relation
    key_positions: Sequence[int]
    """The positions of the key columns, which open with the class and the measure."""
    carried: Sequence[str]
    """A select list over `t`."""
    source_id: int
    is_blank: str = "false"
    """SQL that is true where the amount is blank, and may be."""


class _OtherOrderError(Exception):
    """The dates may be plain with day and month the other way round."""


def load_plain_rows(load: Load, table: Table, header: Header, rows: Rows) -> bool:
    """Fill input_risk_record and the temporary table raw_key, or else change nothing."""
    relation = rows.relation
    if (amount := _plain_amount(load, table, header, relation)) is None:
        return False
    load.announce(f"Reading the rows of {table.file}")
    for order in dict.fromkeys([load.reading.dates or DAY_FIRST, *_DAY_AND_MONTH]):
        try:
            count = _store(load, table, rows, amount, header, order)
        except _OtherOrderError:
            continue
        if count is None:
            return False
        counts = [count] if len(table.parts) == 1 else [part.rows for part in table.parts]
        load.db.execute(
            f"update input_source set rows_read = ?[source_id - {rows.source_id - 1}], first_row = ? "
            f"where source_id >= {rows.source_id}",
            [counts, None if relation.has_source_row else relation.first_row],
        )
        return True
    return False


def amount_style(table: Table, header: Header) -> str | None:
    """The decimal mark of the amounts, as far as the first rows show it."""
    if (at := header.positions.get("amount")) is None:
        return None
    rows = (cells for number, cells in table.head if number > header.row[0] and at < len(cells))
    return settle_style(cell_text(cells[at]) for cells in rows)


def _plain_amount(load: Load, table: Table, header: Header, relation: Relation) -> str | None:
    """SQL for the amount, or null. One value that proves the decimal mark is enough, since no other may then differ."""
    if (at := header.positions.get("amount")) is None:
        return "null::double"
    text = f"t.c{at}"
    if relation.types[at] != "VARCHAR":
        return f"{text}::double" if relation.types[at].startswith(_NUMBER_TYPES) else None
    style = amount_style(table, header) or load.reading.decimal or (POINT if table.point_by_default else None)
    if style == POINT:
        # DuckDB would read 1_000, which no other path does.
        return f"case when not contains({text}, '_') then try_cast({text} as double) end"
    if style == COMMA:
        number = f"replace(replace({text}, '.', ''), ',', '.')::double"
        return f"case when regexp_full_match({text}, '{_WITH_COMMA}') then {number} end"
    return None


def _store(load: Load, table: Table, rows: Rows, amount: str, header: Header, order: str) -> int | None:
    db, relation, maturity_at = load.db, rows.relation, header.positions.get("maturity")
    formats = [_DAY_AND_MONTH[order].replace("_", mark) + year for year in ("%y", "%Y") for mark in "./-"] + list(
        _OTHER_DATES
    )
    is_text = maturity_at is not None and relation.types[maturity_at] == "VARCHAR"
    for key_id in id_expressions([str(rows.source_id), *(f"t.c{at}" for at in rows.key_positions)]):
        query = sql.query(
            "queries/load/plain_rows",
            wanted=rows,
            as_text=as_text,
            key_id=key_id,
            amount=amount,
            is_blank=rows.is_blank,
            most=limits.AMOUNT,
            maturity=maturity_at is not None and f"t.c{maturity_at}",
            formats=is_text and formats,
            earliest=EARLIEST,
            no_date=_NO_DATE,
        )
        is_stored = False
        db.execute("begin")
        try:
            (count,) = one_row(db, query)
            unclassed = " or ".join(f"coalesce(trim(c{at}), '') = ''" for at in rows.key_positions[:2])
            if (
                relation.expected_rows not in (None, count)
                or one_row(db, f"select exists (from raw_key where {unclassed})")[0]
            ):
                return None
            guessed = dict(db.execute("from guessed_date").fetchall())
            _check_dates(load, table, guessed)
            if table.is_batch_of_several:
                _check_each_file(load, table, header, relation, order, guessed)
            if is_stored := are_ids_distinct(load):
                return int(count)
        except (duckdb.InvalidInputException, duckdb.DataError) as error:
            if is_text and _NO_DATE in str(error):
                raise _OtherOrderError from None
            return None
        finally:
            db.execute("commit" if is_stored else "rollback")
    return None


def _check_each_file(
    load: Load, table: Table, header: Header, relation: Relation, order: str, guessed: Iterable[str]
) -> None:
    if not keys_are_alike(load, table, header):
        raise BatchError
    if order != load.reading.dates and any(map(has_order, guessed)):
        # The rows were stored without their texts, so the files are scanned once more.
        dates = f"select row_number() over () - 1 as place, c{header.positions['maturity']} as written {relation.query}"
        if not dates_are_alike(load, with_parts(table, f"(from ({dates}) where written is not null)", 0)):
            raise BatchError


def _check_dates(load: Load, table: Table, guessed: Mapping[str, object]) -> None:
    """DuckDB's reading of a date is a guess, which stands only if the parser reads each distinct text the same way."""
    if guessed and kinds.read_values(guessed, kinds.MATURITY, load.conventions(table)) != guessed:
        raise _OtherOrderError


def are_ids_distinct(load: Load) -> bool:
    """Whether no two keys share an id, in raw_key and among those stored already."""
    every_id = " union all ".join(f"select key_id from {table}" for table in ("raw_key", *load.key_tables))
    return bool(one_row(load.db, f"select count(*) = count(distinct key_id >> 1) from ({every_id})")[0])
