-- The curvature sheet summed by currency, with the Bond delta and both CVRs. For reading: capital takes the same
-- terms row by row from risk_from_girr_position.
-- Grain: portfolio, currency. Source: MAR21.5, MAR21.99.
with positions as (
    select
        v.*,
        unnest({{ portfolios_of("v") }}) as portfolio
    from sbm_position_value as v
),

bonds as (
    select
        unnest({{ portfolios_of("d") }}) as portfolio{{ with_group("d") }},
        d.currency,
        d.sensitivity
    from input_girr_sensitivity as d
    where d.asset = 'Bond'
),

position_values as (
    select
        portfolio{{ with_group() }},
        currency,
        exact_sum(value_base) as value_base,
        exact_sum(value_up) as value_up,
        exact_sum(value_down) as value_down
    from positions
    where portfolio is not null
    group by portfolio{{ by_group() }}, currency
),

deltas as (
    select
        portfolio{{ with_group() }},
        currency,
        exact_sum(sensitivity) as bond_delta
    from bonds
    group by portfolio{{ by_group() }}, currency
)

select
    v.portfolio{{ with_group("v") }},
    v.currency,
    v.value_base,
    v.value_up,
    v.value_down,
    coalesce(d.bond_delta, 0) as bond_delta,
    p.girr_curvature_shock as shock,
    -(v.value_up - v.value_base - p.girr_curvature_shock * coalesce(d.bond_delta, 0)) as cvr_up,
    -(v.value_down - v.value_base + p.girr_curvature_shock * coalesce(d.bond_delta, 0)) as cvr_down
from position_values as v
left join deltas as d on v.portfolio = d.portfolio{{ same_group("v", "d") }} and v.currency = d.currency
cross join rule_parameter as p
