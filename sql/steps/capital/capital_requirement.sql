-- Each charge as capital counts it: in the scenario that binds, and after the multipliers. They add up to the total.
-- Grain: portfolio, risk_class, measure. Source: MAR20.4, MAR21.7.
with charges as (
    select
        c.portfolio{{ with_group("c") }},
        c.risk_class,
        c.measure,
        m.scenario,
        case m.scenario when 'low' then c.low when 'medium' then c.medium else c.high end as charge,
        m.capital_multiplier * case when c.measure in ('jtd', 'notional') then 1 else m.sbm_multiplier end as multiplier
    from capital_group_charge as c
    inner join capital_multiplier as m on c.portfolio = m.portfolio{{ same_group("c", "m") }}
)

select
    *,
    multiplier * charge as requirement
from charges
