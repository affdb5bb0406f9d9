-- Two lines that adjust one row, and lines that change nothing.
with twice as (
    select
        min(line) as line,
        max(line) as other_line
    from input_adjusted_row
    group by row_id
    having count(*) > 1
)

select
    'error' as level,
    'adjusted-twice' as code,
    printf('this line and the one in row %d both select %d of the rows; narrow one', t.line, count(*)) as message,
    a.source_id,
    a.line as source_row,
    null as column_name
from twice as t
inner join input_adjustment as a on t.other_line = a.line
group by t.line, a.source_id, a.line

union all

select
    'warning' as level,
    if(a.until < r.as_of, 'adjustment-expired', 'adjustment-unused') as code,
    if(a.until < r.as_of, 'the line ended on ' || a.until, 'the line selects no row')
    || ', and changes nothing; correct or remove it' as message,
    a.source_id,
    a.line as source_row,
    null as column_name
from input_adjustment as a
cross join input_run as r
where a.row_count = 0
