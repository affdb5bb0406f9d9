-- Each charge as capital counts it: in the scenario that binds, and after the multipliers. They add up to the total.
-- Grain: portfolio, netting_group, risk_class, measure. Source: MAR20.4, MAR21.7.
with charges as (
    select
        c.portfolio,
        c.netting_group,
        c.risk_class,
        c.measure,
        m.scenario,
        case m.scenario when 'low' then c.low when 'medium' then c.medium else c.high end as charge,
        m.capital_multiplier * case when c.measure in ('jtd', 'notional') then 1 else m.sbm_multiplier end as multiplier
    from capital_group_charge as c
    inner join capital_multiplier as m using (portfolio, netting_group)
)

select
    *,
    multiplier * charge as requirement
from charges
