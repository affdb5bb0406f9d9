"""The input_ tables that loaders fill and the SQL steps read."""

from __future__ import annotations

from typing import TYPE_CHECKING

from frtb import sql
from frtb.base.database import Script, create_table, literal
from frtb.base.remarks import REMARKS
from frtb.loaders.layouts.risk import OPERANDS
from frtb.sql.dictionary import comment_columns

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_PLACE = "row_id bigint, source_id integer, source_file varchar, source_sheet varchar, source_row bigint"
_SHEET = f"{_PLACE}, by_value varchar"
_SHEET_END = (
    "netting_group varchar, amount_currency varchar, given_bucket varchar, bucket_word varchar, given_rating varchar"
)

TABLES = {
    "input_run": (
        "The date, currency and rulebook of the run, and the columns of --by and --separate. Grain: one row.",
        "as_of date, currency varchar, rules varchar, by_column varchar, by_columns varchar[], "
        "separate_columns varchar[]",
    ),
    "input_portfolio": (
        "The tree of a run with --by: each portfolio with those above it, from (all) down. Grain: portfolio.",
        "portfolio varchar, parent varchar, depth integer, path varchar[]",
    ),
    "input_group": (
        "The groups of a run with --separate, each with its value in each column. Grain: netting_group.",
        "netting_group varchar, levels varchar[]",
    ),
    "input_source": (
        "Each sheet or file that was read, with its hash and row counts. Grain: source_id.",
        "source_id integer, file varchar, sheet varchar, layout varchar, input_table varchar, sha256 varchar, "
        "rows_read bigint, rows_left_out bigint, first_row_id bigint, last_row_id bigint, first_row bigint",
    ),
    "input_feed": (
        "Where each file that a map read was, so that a trace can show its cells. Grain: source_id.",
        "source_id integer, path varchar, header_row bigint, encoding varchar",
    ),
    "input_map": ("The text of each map. Grain: one row a map.", "file varchar, text varchar"),
    "input_lookup": (
        "The rows of each --lookup, as maps saw them. Grain: lookup, source_row.",
        "lookup varchar, source_row bigint, cells varchar",
    ),
    "input_column": (
        "Where each column of a source went. Grain: source_id, column_name.",
        "source_id integer, column_name varchar, header varchar, letter varchar, is_label boolean",
    ),
    "input_key": (
        "The distinct keys of the risk tables, in known words. risk_key gives each its bucket. Grain: key_id.",
        "key_id bigint, risk_class varchar, measure varchar, bucket varchar, name varchar, curve varchar, "
        "location varchar, tenor double, underlying_tenor double, seniority varchar, rating varchar, "
        "risk_weight double, amount_currency varchar, notch varchar, attachment double, detachment double, "
        "numbering varchar, given_bucket varchar, given_rating varchar, unit varchar, is_fx_cross boolean, "
        "exemption varchar, source_column varchar, name_spelling varchar, has_currency boolean",
    ),
    "input_issuer": (
        "The rows of the issuers file. risk_issuer has one for each issuer. Grain: source_id, source_row.",
        "source_id integer, source_row bigint, issuer varchar, id varchar, sector varchar, country varchar, "
        "market_cap double, market_cap_currency varchar, size varchar, rating varchar, rating_2 varchar, "
        "rating_3 varchar, exempt boolean, issuer_spelling varchar, id_spelling varchar, given_rating varchar, "
        "given_rating_2 varchar, given_rating_3 varchar",
    ),
    "input_issuer_fault": (
        "What is wrong in the issuers file. It refuses only a run that needs the row. Grain: one row a fault.",
        "source_id integer, source_row bigint, issuer_spelling varchar, id_spelling varchar, code varchar, "
        "message varchar, column_name varchar",
    ),
    "input_constituent": (
        "The names in each index, with their weights as decimals. Grain: source_id, source_row.",
        "source_id integer, source_row bigint, index_name varchar, name varchar, weight double, bucket varchar, "
        "rating varchar, numbering varchar, index_spelling varchar, name_spelling varchar, given_rating varchar",
    ),
    "input_operand": (
        "The figures from which a risk-table row's amount is worked out, on the rows that need them. Grain: row_id.",
        "row_id bigint, key_id bigint, source_id integer, source_row bigint, "
        + ", ".join(f"{name} double" for name in OPERANDS),
    ),
    "input_trade": (
        "The curvature rows that state no delta, and the delta rows of their trades. Grain: row_id.",
        "row_id bigint, key_id bigint, by_value varchar, netting_group varchar, trade varchar, day date",
    ),
    "input_adjustment": (
        "The lines of the adjustments file, each with the number of rows that it adjusts. Grain: line.",
        "line integer, factor double, reason varchar, until date, row_count bigint, source_id integer, source varchar, "
        + ", ".join(["from_date date", *(f"{name} varchar" for name in REMARKS)]),
    ),
    "input_condition": (
        "What each line of the adjustments file selects. Grain: line, column_name.",
        "line integer, column_name varchar, value varchar",
    ),
    "input_adjusted_row": ("The input rows that an adjustment selects. Grain: row_id.", "row_id bigint, line integer"),
    "input_limit": (
        "The limits on standalone capital, or on one risk class's part of it. Grain: source_row.",
        "portfolio varchar, risk_class varchar, limit_amount double, source_id integer, source_row bigint",
    ),
    "input_previous": (
        "The run that --previous found. Grain: one row, or none.",
        "as_of date, folder varchar, total double",
    ),
    "input_unit": (
        "The units that --unit gave for rows that state none. Grain: risk_class, measure.",
        "risk_class varchar, measure varchar, unit varchar",
    ),
    "input_spelling": (
        "Each name or bucket that is read as another spelling of itself. Grain: what, text.",
        "what varchar, text varchar, spelling varchar",
    ),
    "input_risk_record": (
        "The amounts and further columns of the risk tables. Read them through input_risk. Grain: one input row.",
        "key_id bigint, source_row bigint, maturity date, amount double, years_left double, by_value varchar, "
        "netting_group varchar",
    ),
    "input_girr_sensitivity_record": (
        "GIRR sensitivities sheets as written. Read them through input_girr_sensitivity. Grain: row_id.",
        f"{_SHEET}, asset varchar, currency varchar, tenor double, sensitivity double, {_SHEET_END}",
    ),
    "input_girr_position_record": (
        "GIRR curvature positions sheets as written. Read them through input_girr_position. Grain: row_id.",
        f"{_SHEET}, security varchar, currency varchar, notional double, base_price double, price_up double, "
        f"price_down double, {_SHEET_END}",
    ),
    "input_csr_sensitivity_record": (
        "CSR sensitivities sheets as written. Read them through input_csr_sensitivity. Grain: row_id.",
        f"{_SHEET}, security varchar, sector varchar, bucket varchar, risk_weight double, tenor double, "
        f"sensitivity double, {_SHEET_END}",
    ),
    "input_holding": (
        "Default risk holdings sheets. Grain: row_id.",
        f"{_SHEET}, issuer varchar, security varchar, long_short varchar, bucket varchar, seniority varchar, "
        "lgd double, risk_weight double, notional double, market_value double, rating varchar, maturity date, "
        f"years_left double, {_SHEET_END}",
    ),
    "input_tranche": (
        "Securitisation holdings sheets, with the points as decimals. Grain: row_id.",
        f"{_SHEET}, long_short varchar, asset_class varchar, region varchar, market_value double, notch varchar, "
        "maturity date, seniority varchar, pool varchar, attachment double, detachment double, years_left double, "
        f"{_SHEET_END}",
    ),
    "input_parameter": (
        "Weights and correlations from the workbooks' parameter sheets, as decimals. Grain: parameter and its keys.",
        "parameter varchar, tenor_a double, tenor_b double, bucket_a varchar, bucket_b varchar, value double, "
        "source_id integer, source_row bigint, source varchar",
    ),
    "input_fx_rate": (
        "Units of the reporting currency for one unit of another. Grain: currency.",
        "currency varchar, rate double, source varchar",
    ),
    "input_lake": (
        "Each input that Spark netted, with its control totals. Grain: source_id.",
        "source_id integer, location varchar, lake_rows bigint, netted_rows bigint, amount double, "
        "absolute_amount double, rows_left_out bigint, amount_left_out double, spark_version varchar",
    ),
    "input_finding": (
        "What the loaders had to say. audit_finding has these and the rest. Grain: one row a finding.",
        'level varchar, code varchar, message varchar, file varchar, sheet varchar, "row" bigint, '
        '"column" varchar, cell varchar',
    ),
}


def create_input_tables(db: Script) -> None:
    for name, (comment, columns) in TABLES.items():
        create_table(db, name, comment, columns)


def keep_rows(db: DuckDBPyConnection, table: str, query: str) -> None:
    """Make a table anew from a query over it. Deleting would leave gaps in its rowids, which are the rows' ids."""
    db.execute(f"create or replace table {table} as {query}; comment on table {table} is {literal(TABLES[table][0])}")
    comment_columns(db, table)


def placed_rows(table: str, database: str = "") -> str:
    """SQL for the rows of a table of positions, each with its row_id, source_id and source_row."""
    query = sql.query("queries/load/placed_records", database=database)
    return f"({query})" if table == RECORDS else f"(from {database}{table})"


def column_names(table: str) -> list[str]:
    return [column.split()[0] for column in TABLES[table][1].split(", ")]


def own_names(table: str) -> set[str]:
    """The columns that stand beside this table's labels. A label of such a name gets a suffix."""
    placed = {"rowid", *(column.split()[0] for column in _PLACE.split(", "))}
    keys = column_names("input_key")
    added = {RECORDS: keys[: keys.index("numbering")], "input_girr_sensitivity_record": ["offshore_code"]}
    return placed | {*column_names(table), *added.get(table, ())}


RECORDS = "input_risk_record"
WHOLE = "(all)"
ROWS_PER_SHEET = 10**10
"""A workbook row's id is minus (source_id times this, plus its row), so it never meets a risk-table row's."""


AMOUNTS = {
    RECORDS: "amount",
    "input_girr_sensitivity_record": "sensitivity",
    "input_girr_position_record": "notional",
    "input_csr_sensitivity_record": "sensitivity",
    "input_holding": "notional",
    "input_tranche": "market_value",
}
"""Each table of positions, with its main column of money."""
ROW_TABLES = tuple(AMOUNTS)
WITH_LABELS = (*ROW_TABLES, "input_issuer", "input_constituent", "input_limit")
"""The tables that also get the columns that their layout does not know."""
