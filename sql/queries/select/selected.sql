-- The rows that meet all of a line's conditions.
create or replace temp table selected_row as
select m.*
from met as m
group by all
having count(*) = (
    select count(*) from condition as c
    where c.line = m.line
)
