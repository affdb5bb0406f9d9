"""Fill risk_entry from the loaded rows, and refuse those whose faults show only once their buckets are known."""

from __future__ import annotations

from frtb import sql
from frtb.base.database import columns_of, has_rows, identifier, one_row
from frtb.base.findings import refusal
from frtb.base.spelling import spelling
from frtb.loaders.context import Load
from frtb.loaders.layouts.risk import RISK_TABLE
from frtb.loaders.schema import RECORDS, WHOLE
from frtb.loaders.tables.operands import TRADE_LABELS
from frtb.loaders.values.words import fold

from .splits import settle_splits
from .steps import Steps


def settle_entries(load: Load, steps: Steps) -> None:
    db = load.db
    if load.splits:
        steps.calculate(["risk_key"])
        settle_splits(load)
        load.store_findings()
    _place_limits(load)
    if has_rows(db, "input_issuer_fault"):
        steps.calculate(["audit_issuer_fault"])
        load.report_query(sql.query("queries/close/issuer_faults"), [load.first_id])
        load.store_findings()
    steps.calculate(["risk_entry"])
    if load.has_reference:
        if not one_row(db, "select count(*) = count(distinct entry_id) from risk_entry")[0]:
            raise refusal("key-collision", "two entries have the same id; split the input in two files")
        load.report_query(sql.query("queries/close/entry_errors"), ["unknown-issuer" in load.accepted])
    if has_rows(db, "input_operand where pnl_up is not null"):
        load.report_query("from audit_curvature_error")
        _warn_of_unsure_matches(load)
    load.store_findings()


def _place_limits(load: Load) -> None:
    """Spell each limit's portfolio as the run does."""
    limits = [] if load.is_what_if else load.db.execute("select distinct portfolio from input_limit").fetchall()
    portfolios = load.db.execute("select portfolio from input_portfolio").fetchall() if limits else []
    known = {spelling(name): name for (name,) in portfolios} | {WHOLE: WHOLE}
    for (name,) in limits:
        if (own := known.get(spelling(name), name)) != name:
            load.db.execute("update input_limit set portfolio = ? where portfolio = ?", [own, name])
    if limits:
        load.report_query(sql.query("queries/close/limit_findings"))


def _warn_of_unsure_matches(load: Load) -> None:
    """Warn if a curvature row takes delta from rows that share its trade id but not its other labels, since two
    desks may use one id. The layout's own columns, such as the unit, may well differ."""
    if not has_rows(load.db, "input_trade"):
        return
    own = {*TRADE_LABELS, *(fold(column.name) for column in RISK_TABLE.columns)}
    labels = """
        select column_name from input_column inner join input_source using (source_id)
        where input_table = ? and first_row_id is not null group by 1 having bool_and(is_label) order by 1
    """
    for (label,) in load.db.execute(labels, [RECORDS]).fetchall():
        if fold(label.removesuffix("_input")) not in own and label in columns_of(load.db, RECORDS):
            load.report_query(sql.query("queries/close/unsure_matches", column=identifier(label)), [label])
