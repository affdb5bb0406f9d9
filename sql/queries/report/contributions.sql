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
    where coalesce(tree.depth, 0) <= 1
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
        'desk' as grain,
        name,
        exact_sum(contribution) as contribution
    from (
        select
            portfolio as name,
            contribution
        from amounts
        where portfolio != '(all)'
        union all
        -- A Bond delta term in a desk that has no position in its currency is in no standalone portfolio.
        select
            tree.path[2] as name,
            r.amount * g.gradient as contribution
        from risk_sheet_row as r
        inner join input_girr_sensitivity as d on r.row_id = d.row_id
        inner join input_portfolio as tree on d.by_value = tree.portfolio
        inner join capital_gradient as g on r.entry_id = g.entry_id
        where r.by_value is null
    ) as desks
    group by name
)

select
    *,
    count(*) over (partition by grain) as count
from totals
qualify
    row_number() over (
        partition by grain, contribution < 0
        order by abs(contribution) desc, risk_class asc, measure asc, bucket asc, name asc
    ) <= $most
order by contribution desc, risk_class asc, measure asc, bucket asc, name asc
