-- Lines that select every row, and lines that end before they begin.
select
    'error' as level,
    if(a.from_date > a.until, 'bad-date', 'adjusts-everything') as code,
    if(
        a.from_date > a.until,
        'the line ends before it begins; check from and until',
        'the line would adjust every row; fill a cell that selects some, such as a trade'
    ) as message,
    a.source_id,
    a.line as source_row,
    null as column_name
from input_adjustment as a
where a.from_date > a.until or a.line not in (select c.line from input_condition as c)
