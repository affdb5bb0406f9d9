-- Contributions by charge, bucket, name and desk: the largest $most of each, and as many of the largest hedges.
with {% if has_desks %}of_desks as (
    select
        c.risk_class,
        c.portfolio as name,
        c.contribution,
        tree.depth
    from capital_portfolio_contribution as c
    inner join input_portfolio as tree on c.portfolio = tree.portfolio
),

{% endif %}totals as (
    select
        case grouping(bucket, name) when 3 then 'charge' when 1 then 'bucket' else 'name' end as grain,
        risk_class,
        measure,
        bucket,
        name,
        exact_sum(contribution) as contribution
    from capital_gradient
    group by risk_class, measure, rollup (bucket, name)
    {%- if has_desks %}

    union all by name

    -- The top level has a total, and the lowest has a line for each class.
    select
        if(grouping(risk_class) = 1, 'desk', 'desk class') as grain,
        risk_class,
        name,
        exact_sum(contribution) as contribution
    from of_desks
    where depth > 0
    group by name, depth, rollup (risk_class)
    having depth = if(grouping(risk_class) = 1, 1, (select max(p.depth) from input_portfolio as p))
    {%- endif %}
)

select
    *,
    count(*) over (partition by grain) as count
from totals
qualify
    row_number() over (
        partition by grain, contribution < 0
        order by abs(contribution) desc, risk_class asc, measure asc, bucket asc, name asc
    ) <= $most or grain = 'desk class'
order by contribution desc, risk_class asc, measure asc, bucket asc, name asc
