-- Each charge before and after, as its side's capital counts it, and its new figures in the three scenarios.
with sides as (
    select
        risk_class,
        measure,
        0 as earlier,
        requirement as later
    from capital_requirement
    union all
    select
        risk_class,
        measure,
        requirement as earlier,
        0 as later
    from run.main.capital_requirement
    where portfolio = getvariable('portfolio')
)

select
    getvariable('portfolio') as portfolio,
    s.risk_class,
    s.measure,
    exact_sum(s.earlier) as "before", -- noqa: RF06
    exact_sum(s.later) as "after", -- noqa: RF06
    exact_sum(s.later) - exact_sum(s.earlier) as change,
    coalesce(c.low, 0) as low,
    coalesce(c.medium, 0) as medium,
    coalesce(c.high, 0) as high
from sides as s
left join capital_charge as c using (risk_class, measure)
left join rule_charge as r using (risk_class, measure)
group by s.risk_class, s.measure, c.low, c.medium, c.high, r.position
order by r.position
