-- The sums of weighted sensitivities that each delta and vega bucket needs.
-- Grain: portfolio, netting_group, risk_class, measure, bucket. Source: MAR21.4(5), MAR21.56.
select
    portfolio,
    netting_group,
    risk_class,
    measure,
    bucket,
    rule_bucket,
    count(*) as factor_count,
    exact_sum(weighted_sensitivity) as s_b,
    exact_sum(abs(weighted_sensitivity)) as absolute_sum
from sbm_factor
group by all
