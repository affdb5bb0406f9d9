-- Contributions by charge, bucket, name and desk: the largest $most of each, and as many of the largest hedges.
with of_desks as (
    select
        g.risk_class,
        n.portfolio as name,
        n.amount * g.gradient as contribution
    from risk_net as n
    inner join capital_gradient as g using (entry_id, netting_group)
    inner join input_portfolio as tree on n.portfolio = tree.portfolio
    where n.portfolio != '(all)' and (tree.depth = 1 or tree.depth = (select max(p.depth) from input_portfolio as p))
),

totals as (
    select
        case grouping(bucket, name) when 3 then 'charge' when 1 then 'bucket' else 'name' end as grain,
        risk_class,
        measure,
        bucket,
        name,
        exact_sum(contribution) as contribution
    from capital_gradient
    group by risk_class, measure, rollup (bucket, name)

    union all by name

    select
        case grouping(desks.risk_class) when 1 then 'desk' else 'desk class' end as grain,
        desks.risk_class,
        desks.name,
        exact_sum(desks.contribution) as contribution
    from (
        select * from of_desks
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
),

-- So that only the few from the least size up are sorted.
sides as (
    select
        grain,
        contribution < 0 as is_hedge,
        sum(count(*)) over (partition by grain)::bigint as count,
        list_min(max(abs(contribution), $most)) as least_size
    from totals
    group by grain, contribution < 0
)

select
    t.*,
    s.count
from totals as t
inner join sides as s on t.grain = s.grain and (t.contribution < 0) = s.is_hedge
where abs(t.contribution) >= s.least_size or t.grain = 'desk class'
qualify
    row_number() over (
        partition by t.grain, s.is_hedge
        order by abs(t.contribution) desc, t.risk_class asc, t.measure asc, t.bucket asc, t.name asc
    ) <= $most or t.grain = 'desk class'
order by t.contribution desc, t.risk_class asc, t.measure asc, t.bucket asc, t.name asc
