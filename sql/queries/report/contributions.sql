-- Contributions by charge, bucket, name and desk: the largest $most of each, and as many of the largest hedges.
with amounts as (
    select
        g.risk_class,
        g.measure,
        g.bucket,
        g.name,
        n.portfolio,
        n.amount * g.gradient as contribution
    from risk_net as n
    inner join capital_gradient as g using (entry_id, netting_group)
    left join input_portfolio as tree on n.portfolio = tree.portfolio
    where coalesce(tree.depth, 0) <= 1 or tree.depth = (select max(p.depth) from input_portfolio as p)
),

totals as (
    select
        case grouping(bucket, name) when 3 then 'charge' when 1 then 'bucket' else 'name' end as grain,
        risk_class,
        measure,
        bucket,
        name,
        exact_sum(contribution) as contribution
    from amounts
    where portfolio = '(all)'
    group by risk_class, measure, rollup (bucket, name)

    union all by name

    select
        case grouping(desks.risk_class) when 1 then 'desk' else 'desk class' end as grain,
        desks.risk_class,
        desks.name,
        exact_sum(desks.contribution) as contribution
    from (
        select
            risk_class,
            portfolio as name,
            contribution
        from amounts
        where portfolio != '(all)'
        union all
        -- A Bond delta term in a desk that has no position in its currency is in no standalone portfolio.
        select
            g.risk_class,
            unnest(tree.path[2:]) as name,
            r.effective_amount * g.gradient as contribution
        from risk_amount as r
        inner join input_girr_sensitivity as d on r.row_id = d.row_id
        inner join input_portfolio as tree on d.by_value = tree.portfolio
        inner join capital_gradient as g on r.entry_id = g.entry_id
        where r.by_value is null and r.row_id < 0
    ) as desks
    inner join input_portfolio as own on desks.name = own.portfolio
    group by desks.name, own.depth, rollup (desks.risk_class)
    -- The top level has a total, and the lowest has a line for each class.
    having own.depth = if(grouping(desks.risk_class) = 1, 1, (select max(p.depth) from input_portfolio as p))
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
