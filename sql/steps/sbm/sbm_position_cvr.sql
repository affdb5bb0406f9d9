-- The curvature sheet summed by currency, with the Bond delta and both CVRs. For reading: capital takes the same
-- terms row by row from risk_from_girr_position.
-- Grain: portfolio, netting_group, currency. Source: MAR21.5, MAR21.99.
with positions as (
    select
        v.* replace (m.portfolio as portfolio),
        coalesce(x.rate, 1) * coalesce(j.factor, 1) as factor
    from sbm_position_value as v
    left join risk_adjustment as j on v.row_id = j.row_id
    left join input_fx_rate as x on v.amount_currency = x.currency
    inner join risk_membership as m on v.by_value is not distinct from m.by_value
),

bonds as (
    select
        m.portfolio,
        d.netting_group,
        d.currency,
        d.sensitivity * coalesce(x.rate, 1) * coalesce(j.factor, 1) as sensitivity
    from input_girr_sensitivity as d
    left join risk_adjustment as j on d.row_id = j.row_id
    left join input_fx_rate as x on d.amount_currency = x.currency
    inner join risk_membership as m on d.by_value is not distinct from m.by_value
    where d.asset = 'Bond'
),

position_values as (
    select
        portfolio,
        netting_group,
        currency,
        exact_sum(value_base * factor) as value_base,
        exact_sum(value_up * factor) as value_up,
        exact_sum(value_down * factor) as value_down
    from positions
    group by portfolio, netting_group, currency
),

deltas as (
    select
        portfolio,
        netting_group,
        currency,
        exact_sum(sensitivity) as bond_delta
    from bonds
    group by portfolio, netting_group, currency
)

select
    v.portfolio,
    v.netting_group,
    v.currency,
    v.value_base,
    v.value_up,
    v.value_down,
    coalesce(d.bond_delta, 0) as bond_delta,
    p.girr_curvature_shock as shock,
    {{ cvr("v.value_up - v.value_base", "p.girr_curvature_shock", "coalesce(d.bond_delta, 0)") }} as cvr_up,
    {{ cvr("v.value_down - v.value_base", "-p.girr_curvature_shock", "coalesce(d.bond_delta, 0)") }} as cvr_down
from position_values as v
left join deltas as d using (portfolio, netting_group, currency)
cross join rule_parameter as p
