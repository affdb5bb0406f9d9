-- Curvature rows whose delta rows are divided on the label $1: some agree with the curvature row, and some do not.
with labels as (
    select
        rowid as row_id,
        lower(trim({{ column }})) as label
    from input_risk_record
    where rowid in (select t.row_id from input_trade as t)
)

select
    'warning' as level,
    'delta-match-unsure' as code,
    printf(
        'the row takes %d delta rows of trade "%s", but %d of them have another %s; if those are of another trade, ',
        count(*), m.trade, count(*) filter (where d.label is distinct from c.label), $1
    ) || printf('give the delta, or --by %s', $1) as message,
    o.source_id,
    o.source_row,
    $1 as column_name
from risk_delta_match as m
inner join input_operand as o on m.row_id = o.row_id
inner join labels as c on m.row_id = c.row_id
inner join labels as d on m.delta_row_id = d.row_id
group by m.row_id, m.trade, o.source_id, o.source_row
having bool_or(d.label = c.label) and bool_or(d.label is distinct from c.label)
