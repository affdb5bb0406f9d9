-- The sums of CVRs that each side of a curvature bucket needs.
-- Grain: portfolio, netting_group, risk_class, bucket, side. Source: MAR21.5(3).
with cvrs as (
    select
        portfolio,
        netting_group,
        risk_class,
        bucket,
        rule_bucket,
        unnest(['up', 'down']) as side,
        unnest([cvr_up, cvr_down]) as cvr
    from sbm_curvature_factor
)

select
    portfolio,
    netting_group,
    risk_class,
    bucket,
    rule_bucket,
    side,
    count(*) as factor_count,
    exact_sum(cvr) as cvr_sum,
    exact_sum(greatest(cvr, 0)) as positive_sum,
    exact_sum(least(cvr, 0)) as negative_sum,
    exact_sum(greatest(cvr, 0) * greatest(cvr, 0)) as positive_squares
from cvrs
group by portfolio, netting_group, risk_class, bucket, rule_bucket, side
