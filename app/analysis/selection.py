"""Find rows by any column: one of the calculation's, a label, or a fact of the row's issuer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from frtb import sql
from frtb.base.database import identifier, insert_rows, one_row
from frtb.base.findings import one_of, quoted, wrong_usage
from frtb.base.spelling import spelling, with_spellings
from frtb.loaders.schema import RECORDS, ROW_TABLES
from frtb.loaders.values.words import fold

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OF_ROW = {
    **{name: name for name in ("risk_class", "bucket", "name")},
    "measure": "charge_measure",
    "curve": "curve || location",
    "rating": "coalesce(rating, rating_word)",
    **{name: name for name in ("tenor", "underlying_tenor", "seniority", "maturity", "risk_weight", "amount_currency")},
    **{name: name for name in ("source_file", "netting_group")},
}
_UNLESS_A_LABEL = {"portfolio": "portfolio", "index": "index_name"} | {
    name: name for name in ("given_bucket", "given_rating")
}
_OF_ISSUER = ("sector", "country", "size", "economy")
_AS_GIVEN = {"bucket": "given_bucket", "rating": "given_rating", "name": "given_name", "measure": "measure"}
"""A row is also selected by the word that its file gave."""


def keyed_rows(db: DuckDBPyConnection, rows: str, by: str, flag: str, key: str = "key") -> str:
    """SQL for `rows`, which has the columns of risk_row, with each row's value in the column `by` as `key`."""
    wanted = fold(by)
    columns = db.execute("""
        select distinct s.input_table, c.column_name, c.header
        from run.main.input_column as c inner join run.main.input_source as s using (source_id) order by all
    """).fetchall()
    matching: dict[str, dict[str, None]] = {}
    for table, name, header in columns:
        if wanted in (fold(name), fold(header)) and table in (*ROW_TABLES, "input_issuer") and " " not in name:
            matching.setdefault(table, {})[name] = None
    of_issuer = matching.pop("input_issuer", {})
    for name, expression in (_OF_ROW if matching else _OF_ROW | _UNLESS_A_LABEL).items():
        if fold(name) == wanted:
            return f"select *, ({expression})::varchar as {key} from {rows}"
    (is_netted,) = one_row(db, "select exists (from run.main.input_lake)")
    if matching and not (is_netted and flag not in ("--by", "--across") and RECORDS not in matching):
        keys = " union all ".join(
            f"select {'rowid' if table == RECORDS else 'row_id'} as row_id, "
            f"coalesce({', '.join(f'{identifier(name)}::varchar' for name in names)}) as value "
            f"from run.main.{identifier(table)}"
            for table, names in matching.items()
        )
        return f"select c.*, k.value as {key} from {rows} as c left join ({keys}) as k using (row_id)"
    if of_issuer or (wanted in _OF_ISSUER and any(table == "input_issuer" for table, _, _ in columns)):
        fact = f"i.{wanted}" if wanted in _OF_ISSUER else f"r.{identifier(next(iter(of_issuer)))}"
        facts = f"""
            select i.issuer, max({fact})::varchar as value from run.main.risk_issuer as i
            inner join run.main.input_issuer as r using (issuer_spelling) group by 1
        """
        return f"select c.*, k.value as {key} from {rows} as c left join ({facts}) as k on c.name = k.issuer"
    known = dict.fromkeys(
        [*_OF_ROW, *(header for table, _, header in columns if table in (*ROW_TABLES, "input_issuer"))]
    )
    hint = "; Spark kept only the columns that the run was split by" if is_netted else ""
    raise wrong_usage("unknown-by-column", f"{flag} {quoted(by)} is no column of the run; use {one_of(known)}{hint}")


def select_rows(db: DuckDBPyConnection, conditions: Sequence[tuple[int, str, str]], flag: str) -> None:
    """Fill the temporary table selected_row (line, row_id, entry_id) from conditions of a line, a column and a value.

    A line selects the input rows that meet all its conditions. A row on an index is one row, under the index's name.
    """
    db.execute("create or replace temp table condition (line integer, column_name varchar, spelling varchar)")
    db.execute("create or replace temp table met (line integer, row_id bigint, entry_id bigint)")
    insert_rows(db, "condition", [(line, column, spelling(value) or "(blank)") for line, column, value in conditions])
    for column in dict.fromkeys(column for _, column, _ in conditions):
        keyed = keyed_rows(db, f"({sql.query('queries/select/given_rows')})", column, flag)
        if given := _AS_GIVEN.get(fold(column)):
            keyed = f"select * replace (unnest(if({given} != key, [key, {given}], [key])) as key) from ({keyed})"
        keys = with_spellings(db, f"select distinct key as text from ({keyed})")
        db.execute(sql.query("queries/select/met", keyed=keyed, keys=keys), [column])
    db.execute(sql.query("queries/select/selected"))
