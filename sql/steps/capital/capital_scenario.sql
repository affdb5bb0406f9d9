-- The sum of delta, vega and curvature in each scenario, and the one that binds: the largest. A tie goes to high,
-- then medium, which is our reading. Each group of --separate has its own.
-- Grain: portfolio, netting_group. Source: MAR21.7.
-- Stored: every total and every gradient reads it.
with books as (
    select
        portfolio,
        netting_group
    from risk_net
    union
    select
        portfolio,
        netting_group
    from capital_group_charge
),

sums as (
    select
        f.portfolio,
        f.netting_group,
        exact_sum(case when c.measure in ('delta', 'vega', 'curvature') then c.low else 0 end) as sbm_low,
        exact_sum(case when c.measure in ('delta', 'vega', 'curvature') then c.medium else 0 end) as sbm_medium,
        exact_sum(case when c.measure in ('delta', 'vega', 'curvature') then c.high else 0 end) as sbm_high,
        exact_sum(case when c.measure = 'jtd' then c.medium else 0 end) as drc,
        exact_sum(case when c.measure = 'notional' then c.medium else 0 end) as rrao
    from books as f
    left join capital_group_charge as c using (portfolio, netting_group)
    group by f.portfolio, f.netting_group
)

select
    *,
    case greatest(sbm_low, sbm_medium, sbm_high)
        when sbm_high then 'high'
        when sbm_medium then 'medium'
        else 'low'
    end as scenario,
    greatest(sbm_low, sbm_medium, sbm_high) as sbm
from sums
