-- The effective amounts summed by entry, in each portfolio and netting group. An index's rows are summed first, and
-- then split by weight. No later step looks at single rows.
-- Grain: portfolio, netting_group, entry_id. Source: MAR21.4, MAR22.15, MAR23.8.
-- Stored: the only step that capital needs which grows with the rows.
with desks as (
    select
        by_value,
        netting_group,
        entry_id,
        count(*) as row_count,
        exact_sum(effective_amount) as amount
    from risk_amount
    group by by_value, netting_group, entry_id
),

portfolios as (
    select
        coalesce(m.portfolio, error('no portfolio for ' || d.by_value)) as portfolio,
        d.netting_group,
        d.entry_id,
        sum(d.row_count)::bigint as row_count,
        exact_sum(d.amount) as amount
    from desks as d
    left join risk_membership as m on d.by_value is not distinct from m.by_value
    group by all
),

constituents as (
    select * from risk_entry
    where index_weight is not null
)

select
    p.portfolio,
    p.netting_group,
    coalesce(c.entry_id, p.entry_id) as entry_id,
    p.row_count,
    p.amount * coalesce(c.index_weight, 1) as amount
from portfolios as p
left join constituents as c on p.entry_id = c.given_entry_id
