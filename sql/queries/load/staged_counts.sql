-- Record how many rows of each file were read and left out, and give the number of those left out.
create or replace temp table staged_count as
select
    source_id,
    count(*) as rows_read,
    count(*) filter (where verdict != 'data') as rows_left_out
from sorted_rows
where verdict != 'blank'
group by source_id;

update input_source set rows_read = c.rows_read, rows_left_out = c.rows_left_out
from staged_count as c
where input_source.source_id = c.source_id;

select sum(rows_left_out) from staged_count
