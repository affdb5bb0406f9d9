-- Both CVRs of each curvature risk factor; a loss is positive. A side with no row takes 0.
-- Grain: portfolio, netting_group, risk_class, bucket, name. Source: MAR21.5(2), MAR21.98.
with sides as (
    select
        n.portfolio,
        n.netting_group,
        e.risk_class,
        e.bucket,
        e.rule_bucket,
        e.factor_name as name,
        exact_sum(case when e.measure = 'curvature_up' then n.amount end) as amount_up,
        exact_sum(case when e.measure = 'curvature_down' then n.amount end) as amount_down,
        case when e.risk_class = 'FX' then p.fx_curvature_divisor else 1 end as divisor
    from risk_net as n
    inner join risk_entry as e on n.entry_id = e.entry_id
    cross join rule_parameter as p
    where e.measure in ('curvature_up', 'curvature_down') and not e.is_left_out
    group by n.portfolio, n.netting_group, e.risk_class, e.bucket, e.rule_bucket, e.factor_name, p.fx_curvature_divisor
)

select
    *,
    'curvature' as measure,
    coalesce(amount_up, 0) / divisor as cvr_up,
    coalesce(amount_down, 0) / divisor as cvr_down
from sides
