-- The rows that meet all of a line's conditions.
create or replace temp table selected_row as
with needed as (
    select
        line,
        count(*) as condition_count
    from condition
    group by line
)

select m.*
from met as m
inner join needed as n on m.line = n.line
group by all
having count(*) = min(n.condition_count)
