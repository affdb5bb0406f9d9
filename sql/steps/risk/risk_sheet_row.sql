-- The rows of all the workbook layouts in the risk table's columns. Each is an entry of its own.
-- Grain: entry_id. Source: MAR21.4, MAR22.11.
-- Stored: most steps read it, and planning its parts for each cost more than the rest of a workbook run.
-- Only with: input_girr_sensitivity, input_girr_position, input_csr_sensitivity, input_holding or input_tranche.
with recast as (
    select * from risk_from_girr_sensitivity
    union all by name
    select * from risk_from_girr_position
    union all by name
    select * from risk_from_csr_sensitivity
    union all by name
    select * from risk_from_holding
    union all by name
    select * from risk_from_tranche
)

select
    row_id * 10 - case measure when 'curvature_up' then 1 when 'curvature_down' then 2 else 0 end as entry_id,
    row_id,
    source_id,
    source_row,
    source_column,
    by_value,
    netting_group,
    risk_class,
    measure,
    bucket,
    coalesce(name, '') as name,
    coalesce(curve, '') as curve,
    tenor,
    seniority,
    rating,
    maturity,
    risk_weight,
    amount,
    years_left,
    notch,
    attachment,
    detachment,
    amount_currency,
    given_bucket,
    given_rating
from recast
