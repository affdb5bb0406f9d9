-- The book's charges that a candidate leaves as they are. Its residual add-on stands beside the candidate's own.
insert into capital_group_charge by name
with books as (
    select distinct portfolio, netting_group from risk_net -- noqa: LT09
)

select b.* replace (c.portfolio as portfolio)
from books as c
inner join {{ base }}.capital_group_charge as b
    on b.portfolio = '(all)' and c.netting_group = b.netting_group
anti join own_charge as o
    on
        c.portfolio = o.portfolio and b.risk_class = o.risk_class and b.measure = o.measure
        and c.netting_group = o.netting_group
