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
    if(a.until < r.as_of or a.from_date > r.as_of, 'note', 'warning') as level,
    case
        when a.until < r.as_of then 'adjustment-expired'
        when a.from_date > r.as_of then 'adjustment-not-begun'
        else 'adjustment-unused'
    end as code,
    case
        when a.until < r.as_of then 'the line ended on ' || a.until || ', and changes nothing'
        when a.from_date > r.as_of then 'the line begins on ' || a.from_date || ', and changes nothing yet'
        else 'the line selects no row, and changes nothing; correct or remove it'
    end as message,
    a.source_id,
    a.line as source_row,
    null as column_name
from input_adjustment as a
cross join input_run as r
where a.row_count = 0
