-- Each limit that holds on the run's date, with what is used of it:
-- the portfolio's standalone capital, or one risk class's part of it.
-- Grain: source_row. Source: the limits file.
with used as (
    select
        l.source_row,
        l.portfolio,
        l.risk_class,
        l.limit_amount,
        coalesce(case when l.risk_class is null then min(t.total) else exact_sum(r.requirement) end, 0) as used
    from input_limit as l
    left join capital_total as t on l.portfolio = t.portfolio
    left join capital_requirement as r on l.portfolio = r.portfolio and l.risk_class = r.risk_class
    cross join input_run as d
    where {{ holds_on("l", "d.as_of") }}
    group by l.source_row, l.portfolio, l.risk_class, l.limit_amount
)

select
    *,
    used > limit_amount as breached
from used
