-- Book the dropped rows as left out.
update input_source set rows_left_out = input_source.rows_left_out + c.row_count
from (
    select
        s.source_id,
        count(*) as row_count
    from {{ dropped }} as d
    inner join {{ run }}.main.input_block as s
        on {{ in_source("d.row_id") }}
    group by s.source_id
) as c
where input_source.source_id = c.source_id
