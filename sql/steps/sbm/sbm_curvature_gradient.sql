-- How capital moves with each curvature factor's amount on the side that binds. The other side counts for nothing.
-- Grain: risk_class, bucket, name. Source: the derivative of MAR21.5(3).
with factors as (
    select
        f.risk_class,
        f.netting_group,
        f.bucket,
        f.name,
        f.divisor,
        g.side,
        g.k_b,
        g.per_k_b,
        g.per_s_b,
        s.aggregation,
        s.is_floored,
        s.rho,
        s.positive_sum,
        s.negative_sum,
        case when g.side = 'up' then f.cvr_up else f.cvr_down end as cvr
    from sbm_curvature_factor as f
    inner join sbm_bucket_gradient as g using (portfolio, netting_group, risk_class, measure, bucket)
    inner join sbm_curvature_side as s using (portfolio, netting_group, risk_class, measure, bucket, scenario, side)
    where f.portfolio = '(all)' and s.portfolio = '(all)'
)

select
    risk_class,
    netting_group,
    bucket,
    name,
    side,
    cvr,
    (per_s_b + per_k_b * case
        when not is_floored then 1
        when k_b = 0 then 0
        when aggregation != 'correlated' then (cvr > 0)::integer
        when cvr > 0 then (cvr + rho * (positive_sum - cvr + negative_sum)) / k_b
        else rho * positive_sum / k_b
    end) / divisor as gradient
from factors
