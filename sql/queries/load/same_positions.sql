-- The share of the other dates under which most positions of the date $1 stand again, and whether each position
-- stands once under a date.
with dated as (
    select
        source_id,
        {{ value }} as day_text,
        {{ count }} as row_count,
        row({{ names | join(", ") }}) as position
    from {{ rows }}
),

positions as (
    select
        d.day,
        r.position,
        sum(r.row_count) as row_count
    from dated as r
    inner join day_of as d on r.source_id = d.source_id and r.day_text = d.day_text
    where d.day is not null
    group by all
),

reference as (
    select * from positions
    where day = $1
),

days as (
    select
        p.day,
        count(r.position) > 1 and 2 * sum(least(p.row_count, coalesce(r.row_count, 0)))
        > greatest(sum(p.row_count), (select sum(reference.row_count) from reference)) as is_repeat,
        avg(p.row_count) < 1.1 as is_unique
    from positions as p
    left join reference as r on p.position is not distinct from r.position
    where p.day != $1
    group by p.day
)

select
    avg(is_repeat::integer) as share,
    bool_and(is_unique) as is_unique
from days
