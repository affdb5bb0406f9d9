"""Refuse a table that states a weight of 0 on every row."""

from __future__ import annotations

from frtb import sql
from frtb.base.database import has_rows, one_row
from frtb.loaders.context import Load
from frtb.loaders.schema import RECORDS, placed_rows

_ANY_ZERO = """
    select exists (from input_key where risk_weight = 0 and measure in ('delta', 'vega'))
        or exists (from input_csr_sensitivity_record where risk_weight = 0)
        or exists (from input_parameter where value = 0)
"""


def check_weights(load: Load) -> None:
    (has_zero,) = one_row(load.db, _ANY_ZERO)
    if has_zero:
        is_netted = has_rows(load.db, "input_lake")
        query = sql.query("queries/load/zero_weights", rows=placed_rows(RECORDS), is_netted=is_netted)
        load.report_query(query, [load.first_id])
