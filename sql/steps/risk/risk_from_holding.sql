-- A holdings sheet as risk-table rows: the gross jump-to-default amount, not yet scaled for maturity.
-- Grain: row_id. Source: MAR22.11.
select
    row_id,
    source_id,
    source_row,
    by_value,
    netting_group,
    'notional' as source_column,
    'DRC_NS' as risk_class,
    'jtd' as measure,
    bucket,
    issuer as name,
    seniority,
    rating,
    maturity,
    risk_weight,
    gross_jtd as amount,
    years_left,
    amount_currency,
    given_bucket,
    given_rating
from drc_gross_jtd
