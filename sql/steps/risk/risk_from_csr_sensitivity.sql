-- A CSR sensitivities sheet as risk-table rows. The security is the factor's name, on the bond curve.
-- Grain: row_id. Source: MAR21.9.
select
    row_id,
    source_id,
    source_row,
    by_value,
    netting_group,
    'sensitivity' as source_column,
    'CSR_NS' as risk_class,
    'delta' as measure,
    bucket,
    security as name,
    'bond' as curve,
    tenor,
    risk_weight,
    sensitivity as amount,
    amount_currency,
    given_bucket
from input_csr_sensitivity
