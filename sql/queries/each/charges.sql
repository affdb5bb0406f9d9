-- The book's charges that a candidate leaves as they are. Its residual add-on stands beside the candidate's own.
insert into capital_group_charge by name
with books as (
    select distinct portfolio{{ by_group() }} from risk_net -- noqa: LT09
)

select b.* replace (c.portfolio as portfolio)
from books as c
inner join {{ base }}.{{ "capital_group_charge" if is_separate else "capital_charge" }} as b on b.portfolio = '(all)'{{ same_group("c", "b") }}
anti join own_charge as o on c.portfolio = o.portfolio and {{ same_measure("b", "o") }}{{ same_group("c", "o") }}
