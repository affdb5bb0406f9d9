-- Jump-to-default rows whose label $1, headed $2, says the opposite of their sign. $3 is the warning's code.
-- Buy and sell prove nothing, since to sell protection is to be long.
with marked as (
    select
        r.source_id,
        r.source_row,
        trim(r.label) as side,
        coalesce(r.amount, o.notional, o.market_value) as size
    from ({{ cells }}) as r
    left join input_operand as o on r.row_id = o.row_id
    where r.measure = 'jtd'
)

select
    'warning' as level,
    $3 as code,
    printf('the column %s marks the row %s, but its amount is %.2f; ', $2, side, size)
    || 'the column is not read, and a Short needs a negative amount or notional' as message,
    source_id,
    source_row,
    $1 as column_name
from marked
where
    case
        when lower(side) in ('long', 'l') then size < 0
        when lower(side) in ('short', 's') then size > 0
    end

union all

select
    'note' as level,
    'column-not-read' as code,
    printf('the column %s has sales, but every amount is positive and so long; a Short needs a negative one', $2)
        as message,
    source_id,
    min(source_row) filter (where lower(side) in ('sell', 'sold')) as source_row,
    $1 as column_name
from marked
group by source_id
having min(size) >= 0 and bool_or(lower(side) in ('sell', 'sold'))
