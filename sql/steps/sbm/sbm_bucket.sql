-- K_b and S_b of every bucket. Curvature takes the side with the larger K; on a tie, up only if its sum is greater.
-- Grain: portfolio, netting_group, risk_class, measure, bucket, scenario. Source: MAR21.4(4-5), MAR21.5(3).
-- Stored: so that a saved run answers at once, whatever its size.
select
    portfolio,
    netting_group,
    risk_class,
    measure,
    bucket,
    scenario,
    k_b,
    s_b,
    k_squared,
    null::varchar as side,
    factor_count,
    aggregation,
    rule_bucket,
    null::double as other_k_b,
    null::double as other_s_b
from sbm_linear_bucket

union all

select
    portfolio,
    netting_group,
    risk_class,
    measure,
    bucket,
    scenario,
    k_side as k_b,
    cvr_sum as s_b,
    k_squared,
    side,
    factor_count,
    aggregation,
    rule_bucket,
    lead(k_side) over sides as other_k_b,
    lead(cvr_sum) over sides as other_s_b
from sbm_curvature_side
window
    sides as (
        partition by portfolio, netting_group, risk_class, bucket, scenario
        order by k_side desc, cvr_sum desc, side asc
    )
qualify row_number() over sides = 1
