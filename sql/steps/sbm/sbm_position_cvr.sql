-- The curvature sheet summed by currency, with the Bond delta and both CVRs. For reading: capital takes the same
-- terms row by row from risk_from_girr_position.
-- Grain: portfolio, currency. Source: MAR21.5, MAR21.99.
with position_values as (
    select
        f.portfolio,
        v.currency,
        exact_sum(v.value_base) as value_base,
        exact_sum(v.value_up) as value_up,
        exact_sum(v.value_down) as value_down
    from sbm_position_value as v
    inner join risk_portfolio as f on f.portfolio in ('(all)', v.by_value)
    group by f.portfolio, v.currency
),

deltas as (
    select
        f.portfolio,
        d.currency,
        exact_sum(d.sensitivity) as bond_delta
    from input_girr_sensitivity as d
    inner join risk_portfolio as f on f.portfolio in ('(all)', d.by_value)
    where d.asset = 'Bond'
    group by f.portfolio, d.currency
)

select
    v.portfolio,
    v.currency,
    v.value_base,
    v.value_up,
    v.value_down,
    coalesce(d.bond_delta, 0) as bond_delta,
    p.girr_curvature_shock as shock,
    -(v.value_up - v.value_base - p.girr_curvature_shock * coalesce(d.bond_delta, 0)) as cvr_up,
    -(v.value_down - v.value_base + p.girr_curvature_shock * coalesce(d.bond_delta, 0)) as cvr_down
from position_values as v
left join deltas as d on v.portfolio = d.portfolio and v.currency = d.currency
cross join rule_parameter as p
