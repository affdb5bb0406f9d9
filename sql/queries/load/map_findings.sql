-- The rows of a feed for which the map $1 yields nothing, or one row twice.
select
    'warning' as level,
    'left-out-by-map' as code,
    printf('the map %s yields nothing for this row', $1) as message,
    source_id,
    source_row,
    null as column_name
from {{ source }}
anti join mapped_row_table using (source_id, source_row)

union all

select distinct
    'warning' as level,
    'map-repeats-row' as code,
    printf('the map %s gives identical rows for this one, and all count; ', $1)
    || 'does it join a table that has a key twice?' as message,
    source_id,
    source_row,
    null as column_name
from (
    select
        *,
        count(*) as copies
    from mapped_row_table
    where (source_id, source_row) in (
        select (m.source_id, m.source_row) from mapped_row_table as m
        group by m.source_id, m.source_row
        having count(*) > 1
    )
    group by all
) as counted
where copies > 1
