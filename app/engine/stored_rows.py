"""The one way to calculate stored rows again: fill a new database's input_ tables from a run's, under a new setting.

The steps then run as they do after the loaders. `frtb rerun` and each step of `diff --causes` come this way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from frtb import sql
from frtb.base.database import columns_of, has_rows, identifier, literal, one_row, records
from frtb.base.findings import one_of, quoted, refusal
from frtb.base.rulebook import Rulebook, RuleRow
from frtb.loaders.context import BLANK, LEVEL_MARK, Load
from frtb.loaders.layouts.reading import Reading
from frtb.loaders.rules.differences import basel_numbers
from frtb.loaders.rules.folder import stored_rulebook
from frtb.loaders.schema import RECORDS, ROW_TABLES, WITH_LABELS, column_names, placed_rows
from frtb.loaders.tables.issuers import spell_names
from frtb.loaders.tables.risk import store_keys
from frtb.loaders.values.words import fold
from frtb.store.older import release_of

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_AS_THEY_ARE = (
    *("input_source", "input_feed", "input_column", "input_map", "input_lookup", "input_spelling", "input_unit"),
    *("input_lake", "input_parameter", "input_fx_rate", "input_issuer", "input_issuer_fault", "input_constituent"),
    *("input_adjustment", "input_condition", "input_limit", "input_heading", "input_constituent_fault"),
)


@dataclass(frozen=True)
class Setting:
    """What a run's rows are calculated under."""

    as_of: date
    currency: str
    rules: Rulebook
    by: tuple[str, ...]
    separate: tuple[str, ...]
    has_words: bool = True
    """Whether the run kept its rows' own words for their buckets, so that other rules can read them."""

    def load(self, db: DuckDBPyConnection, scratch: Path, reading: Reading, announce: Callable[[str], None]) -> Load:
        return Load(
            db, scratch, self.rules, self.as_of, self.currency, self.by, reading, announce, separate=self.separate
        )


@dataclass(frozen=True)
class Change:
    """What differs from the run besides its setting."""

    dropped: str = ""
    """A table with the row_id of each row that goes."""
    before_rows: Callable[[Load], None] = lambda _: None
    """Called once the tables beside the rows are copied. It may replace them."""
    keys: Mapping[str, str] = field(default_factory=dict)
    """SQL over a stored key `k` that stands in for its `bucket` or its `rating` as written."""
    keeps_ids: bool = False
    """Whether rows keep their ids and their adjustments, and need no labels.

    That is for a database that is not saved.
    """


def setting_of(db: DuckDBPyConnection, name: str = "run") -> Setting:
    (before,) = one_row(db, "select current_database()")
    db.execute(f"use {name}")
    (run,), rules = records(db, "from input_run"), stored_rulebook(db)
    has_words = (
        "audit_run" not in [name for (name,) in db.execute("show tables").fetchall()]
        or release_of(db).keeps_given_words
    )
    db.execute(f"use {before}")
    return Setting(
        run["as_of"], run["currency"], rules, tuple(run["by_columns"]), tuple(run["separate_columns"]), has_words
    )


def copy_tables(db: DuckDBPyConnection, run: str, tables: Iterable[str]) -> None:
    db.execute(
        ";".join(
            f"insert into {name} by name select {', '.join(column_names(name))} from {run}.main.{name}"
            for name in tables
        )
    )


def copy_rows(load: Load, run: str, own: Setting, change: Change) -> None:
    """Copy the inputs of the attached database `run`, whose setting is `own`, into the one that `load` has started."""
    db = load.db
    is_renumbered = basel_numbers(own.rules, load.rules) or basel_numbers(load.rules, own.rules)
    if not own.has_words and (is_renumbered or change.keys):
        raise refusal("older-run", "the run is of an earlier release, which did not keep its rows' own words")
    labels = {table: [] if change.keeps_ids else _add_labels(db, run, table) for table in WITH_LABELS}
    for table in _AS_THEY_ARE:
        listed = ", ".join([*column_names(table), *labels.get(table, ())])
        db.execute(f"insert into {table} by name select {listed} from {run}.main.{table}")
    if load.rules.settings["parameter_sheets"] == "false":
        db.execute("delete from input_parameter")
    change.before_rows(load)
    numbers = "basel" if load.words.has_basel_numbers else "own"
    db.execute(f"update input_constituent set numbering = '{numbers}' where numbering in ('own', 'basel')")
    _copy_positions(load, run, own, change, labels)
    if own.has_words and (not change.keeps_ids or load.rules is not own.rules or change.keys):
        keys = {"bucket": "k.given_bucket", "rating": "k.given_rating", **change.keys}
        given = {"run": run, "is_filtered": bool(change.dropped), "currency": load.currency}
        given["has_exemptions"] = "rrao_exemption" in columns_of(db, f"{run}.main.{RECORDS}")
        typed = sql.query("queries/again/typed_keys", **given, **keys)
        store_keys(load, f"({typed})", columns_of(db, typed), None)
    else:
        copy_tables(db, run, ["input_key"])
    spell_names(load)
    load.report_query(sql.query("queries/again/missing_rates", tables=ROW_TABLES[1:]))


def _add_labels(db: DuckDBPyConnection, run: str, table: str) -> list[str]:
    own = {*column_names(table), "rowid"}
    labels = [identifier(name) for name in columns_of(db, f"{run}.main.{table}") if name not in own]
    db.execute("".join(f"alter table {table} add column {name} varchar;" for name in labels))
    return labels


def _copy_positions(load: Load, run: str, own: Setting, change: Change, labels: Mapping[str, list[str]]) -> None:
    db = load.db
    are_splits_kept = change.keeps_ids and not load.by and load.separate == own.separate
    splits = {} if are_splits_kept else _splits(load, run)
    if load.rules.settings["securitisation_sheet"] == "false":
        db.execute(
            "update input_source set input_table = null, first_row_id = null where input_table = 'input_tranche'"
        )
    for table in ROW_TABLES:
        values = {name: name for name in column_names(table)} | {"by_value": "null::varchar"}
        if not are_splits_kept:
            values["netting_group"] = "null::varchar" if table == RECORDS else "'(all)'"
            values |= splits[table]
        listed = ", ".join([*(f"({value}) as {name}" for name, value in values.items()), *labels[table]])
        rows = _kept_rows(load, run, table, change)
        if table == RECORDS and change.keeps_ids:
            # A view needs no copy, and keeps the ids. Only a table can take the steps' values for a new split.
            kind = "view" if are_splits_kept else "table"
            db.execute(f"drop table {table}; create {kind} {table} as select {listed}, row_id as rowid {rows}")
        else:
            order = "order by row_id" if change.dropped else ""
            db.execute(f"insert into {table} by name select {listed} {rows} {order}")
    _copy_row_figures(load, run, change)
    if are_splits_kept:
        # The groups came with their rows, so nothing is left to settle.
        copy_tables(db, run, ["input_group"])
        load.separate = ()


def _kept_rows(load: Load, run: str, table: str, change: Change) -> str:
    """The clauses `from` and `where` for the rows of a table that are copied, each with its row_id."""
    if table != RECORDS:
        rows = f"{run}.main.{table}"
    elif change.dropped and not change.keeps_ids:
        # The rows get new ids, from which their places in their files no longer follow.
        rows = placed_rows(table, f"{run}.main.")
    else:
        rows = f"(select *, rowid as row_id from {run}.main.{table})"
    if table == "input_tranche" and load.rules.settings["securitisation_sheet"] == "false":
        return f"from {rows} where false"
    if change.dropped:
        return f"from {rows} where row_id not in (select row_id from {change.dropped})"
    return f"from {rows}"


def _copy_row_figures(load: Load, run: str, change: Change) -> None:
    """Copy what is stored beside the rows under their ids: operands, trades and adjustments."""
    has_new_ids = bool(change.dropped) and not change.keeps_ids
    if change.keeps_ids:
        copy_tables(load.db, run, ["input_adjusted_row"])
    query = sql.query(
        "queries/again/row_figures",
        run=run,
        dropped=change.dropped,
        new_ids=has_new_ids,
        tables={name: column_names(name)[1:] for name in ("input_operand", "input_trade")},
        # A trade's rows are matched within their desk and group, which settle_splits gives them again.
        cleared=() if change.keeps_ids else ("by_value", "netting_group"),
    )
    load.db.execute(query)
    if has_new_ids:
        load.db.execute(sql.query("queries/again/dropped_counts", run=run, dropped=change.dropped))
        load.number_records()


def _splits(load: Load, run: str) -> dict[str, dict[str, str]]:
    """For each table, SQL for its values of --by and --separate as a loader would have stored them."""
    places = records(load.db, sql.query("queries/again/columns", run=run), [list(ROW_TABLES)])
    found: dict[str, dict[str, str]] = {table: {} for table in ROW_TABLES}
    for split, columns in load.splits.items():
        levels: dict[str, list[str]] = {table: [] for table in ROW_TABLES}
        for column in columns:
            having = [row for row in places if fold(column) in (fold(row["column_name"]), fold(row["header"]))]
            _check_split(load, load.flag_of(split), column, places, having)
            for table, listed in levels.items():
                stored = columns_of(load.db, f"{run}.main.{table}")
                names = {row["column_name"] for row in having if row["input_table"] == table} & stored.keys()
                texts = [f"{identifier(name)}::varchar" for name in sorted(names)]
                listed.append(f"coalesce({', '.join([*texts, literal(BLANK)])})")
        for table, listed in levels.items():
            found[table][split] = f" || {LEVEL_MARK} || ".join(listed)
    return found


def _check_split(load: Load, flag: str, column: str, places: list[RuleRow], having: list[RuleRow]) -> None:
    if fold(column) == "bucket":
        return
    if not having:
        known = one_of(dict.fromkeys(row["header"] for row in places))
        message = f"{flag} {quoted(column)} is no column of the run; use {known}"
        if has_rows(load.db, "input_lake"):
            message += "; Spark kept only the columns that it needed"
        raise refusal("unknown-by-column", message)
    lacking = sorted({row["source_id"] for row in places} - {row["source_id"] for row in having})
    load.report_query(sql.query("queries/again/missing_split"), [lacking, column])
