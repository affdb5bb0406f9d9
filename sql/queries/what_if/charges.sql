-- Each charge before and after, as its side's capital counts it, and its new figures in the three scenarios.
with sides as (
    select
        risk_class,
        measure,
        0 as earlier,
        requirement as later
    from capital_requirement
    union all
    {%- if is_format_1 %}
    select
        c.risk_class,
        c.measure,
        case t.scenario when 'low' then c.low when 'medium' then c.medium else c.high end as earlier,
        0 as later
    from run.main.capital_charge as c
    inner join run.main.capital_total as t on c.portfolio = t.portfolio
    where c.portfolio = '(all)'
    {%- else %}
    select
        risk_class,
        measure,
        requirement as earlier,
        0 as later
    from run.main.capital_requirement
    where portfolio = '(all)'
    {%- endif %}
)

select
    '(all)' as portfolio,
    s.risk_class,
    s.measure,
    exact_sum(s.earlier) as "before", -- noqa: RF06
    exact_sum(s.later) as "after", -- noqa: RF06
    exact_sum(s.later) - exact_sum(s.earlier) as change,
    coalesce(c.low, 0) as low,
    coalesce(c.medium, 0) as medium,
    coalesce(c.high, 0) as high
from sides as s
left join capital_charge as c on {{ same_measure("s", "c") }}
left join rule_charge as r on {{ same_measure("s", "r") }}
group by s.risk_class, s.measure, c.low, c.medium, c.high, r.position
order by r.position
