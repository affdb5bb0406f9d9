-- Fill input_trade with the curvature rows that state no delta, and the delta rows of their trades.
insert into input_trade by name
with traded as (
    select * from {{ rows }}
    where trade is not null
),

takers as (
    select t.*
    from traded as t
    semi join input_operand as o on t.row_id = o.row_id and o.pnl_up is not null and o.delta is null
)

select * from takers
union all
select t.*
from traded as t
semi join takers as c on t.trade = c.trade
semi join input_key as k on t.key_id = k.key_id and k.measure = 'delta'
order by row_id
