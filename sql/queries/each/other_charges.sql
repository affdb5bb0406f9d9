-- The book's charges that a candidate leaves as they are. Its residual add-on stands beside the candidate's own.
with books as (
    select distinct
        portfolio,
        netting_group
    from risk_net
),

charges as (
    select b.* replace (c.portfolio as portfolio)
    from books as c
    inner join {{ base }}.capital_group_charge as b on c.netting_group = b.netting_group and b.portfolio = '(all)'
)

select c.*
from charges as c
anti join own_charge using (portfolio, netting_group, risk_class, measure)
