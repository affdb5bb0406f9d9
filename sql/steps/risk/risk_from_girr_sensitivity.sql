-- A GIRR sensitivities sheet as risk-table rows. All assets of a currency are one curve, and those of its offshore
-- variant another.
-- Grain: row_id. Source: MAR21.8.
select
    row_id,
    source_id,
    source_row,
    by_value,
    netting_group,
    'sensitivity' as source_column,
    'GIRR' as risk_class,
    'delta' as measure,
    currency as bucket,
    'rate' as curve,
    tenor,
    sensitivity as amount,
    '(' || offshore_code || ')' as name,
    amount_currency,
    given_bucket
from input_girr_sensitivity
