-- Every charge of $portfolio under $scenario, with the operands of its formula and where its gamma came from.
with gammas as (
    select
        risk_class,
        measure,
        min(gamma) as lowest_gamma,
        max(gamma) as highest_gamma,
        list_sort(list(distinct gamma_source)) as gamma_sources
    from sbm_gamma
    where portfolio = $portfolio and scenario = $scenario
    group by risk_class, measure
)

select
    c.risk_class,
    c.measure,
    case $scenario when 'low' then c.low when 'medium' then c.medium else c.high end as value,
    s.sum_k_squared,
    s.cross_sum,
    s.under_root,
    s.alternative_under_root,
    s.uses_alternative,
    s.outside_root,
    g.lowest_gamma,
    g.highest_gamma,
    g.gamma_sources
from capital_group_charge as c
left join sbm_charge as s
    on
        c.portfolio = s.portfolio and c.netting_group = s.netting_group and c.risk_class = s.risk_class
        and c.measure = s.measure and s.scenario = $scenario
left join gammas as g on c.risk_class = g.risk_class and c.measure = g.measure
where c.portfolio = $portfolio
order by c.position
