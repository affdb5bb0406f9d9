-- The texts of a column that may date the snapshot, each with its first row and its number of rows in each source.
with texts as (
    select
        source_id,
        source_row,
        {{ value }} as day_text
    from {{ rows }}
)

select
    source_id,
    day_text,
    min(source_row) as source_row,
    count(*) as row_count
from texts
where day_text != ''
group by source_id, day_text
order by source_id, source_row
