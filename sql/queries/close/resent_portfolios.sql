-- The portfolios whose delta rows all come from the sources $1.
with sources as (
    select distinct
        portfolio,
        source_id
    from risk_row
    where charge_measure = 'delta'
),

within as (
    select
        s.source_id,
        unnest(coalesce(tree.path, ['(all)'])) as portfolio
    from sources as s
    left join input_portfolio as tree on s.portfolio = tree.portfolio
)

select portfolio
from within
group by portfolio
having bool_and(list_contains($1, source_id))
