-- Book the rows that their verdict leaves out.
update input_source
set rows_read = input_source.rows_read + v.row_count, rows_left_out = input_source.rows_left_out + v.row_count
from (
    select
        source_id,
        count(*) as row_count
    from verdict
    where verdict in ('total', 'header', 'subtotal', 'footer')
    group by source_id
) as v
where input_source.source_id = v.source_id
