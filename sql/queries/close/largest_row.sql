-- The place of the largest row of the portfolio $1 in the charge of class $2 and measure $3.
with largest as (
    select
        a.row_id,
        a.source_row,
        a.source_column,
        a.effective_amount
    from risk_amount as a
    semi join risk_entry as e on a.entry_id = e.given_entry_id and e.risk_class = $2 and e.charge_measure = $3
    semi join risk_membership as m on a.by_value is not distinct from m.by_value and m.portfolio = $1
    order by abs(a.effective_amount) desc, a.row_id asc
    limit 1
)

select
    s.file,
    s.sheet,
    coalesce(l.source_row, l.row_id - s.first_row_id + s.first_row) as source_row,
    c.header,
    c.letter || coalesce(l.source_row, l.row_id - s.first_row_id + s.first_row) as cell,
    l.effective_amount
from largest as l
inner join input_block as s
    on greatest(l.row_id, -1) >> 10 = s.block and l.row_id between s.first_row_id and s.last_row_id
left join input_column as c on s.source_id = c.source_id and l.source_column = c.column_name
