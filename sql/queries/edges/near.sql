-- The whole book's edges that are nearer than $distance, and beyond which capital differs by more than $share of it.
with capital as (
    select total from capital_total
    where portfolio = '(all)'
)

select
    e.*,
    c.total as capital
from capital_edge as e
cross join capital as c
where e.portfolio = '(all)' and e.distance < $distance and abs(e.capital_beyond - c.total) > $share * c.total
order by abs(e.capital_beyond - c.total) desc, e.netting_group asc, e.risk_class asc, e.bucket asc, e.scenario asc
