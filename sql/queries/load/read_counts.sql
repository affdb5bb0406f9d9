-- Book the rows that go on to be typed.
update input_source set rows_read = rows_read + c.row_count
from (
    select
        source_id,
        count(*) as row_count
    from {{ view }}
    group by source_id
) as c
where input_source.source_id = c.source_id
