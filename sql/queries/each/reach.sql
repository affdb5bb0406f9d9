-- Each candidate's capital as a book of its own, and that of a book of the base's charges that it touches.
with touched as (
    select
        c.portfolio,
        c.netting_group,
        greatest(
            {%- for scenario in ("low", "medium", "high") %}
            exact_sum(if(c.measure in ('jtd', 'notional'), 0, b.{{ scenario }})){{ "" if loop.last else "," }}
            {%- endfor %}
        ) as sbm,
        exact_sum(if(c.measure in ('jtd', 'notional'), b.medium, 0)) as drc_and_rrao
    from capital_group_charge as c
    inner join {{ base }}.capital_group_charge as b using (netting_group, risk_class, measure)
    where b.portfolio = '(all)'
    group by c.portfolio, c.netting_group
)

select
    m.portfolio,
    exact_sum(m.total) as alone,
    exact_sum(m.capital_multiplier * coalesce(m.sbm_multiplier * t.sbm + t.drc_and_rrao, 0)) as touched
from capital_multiplier as m
left join touched as t using (portfolio, netting_group)
group by m.portfolio
