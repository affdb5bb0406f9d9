-- The sources of the tables $1, each with the number of rows that it keeps.
select
    s.input_table,
    s.file,
    s.sheet,
    s.rows_read - s.rows_left_out as row_count,
    exists(
        select 1 from input_finding as f
        where f.code = 'several-dates' and f.file = s.file and f.sheet is not distinct from s.sheet
    ) as is_of_other_days
from input_source as s
where list_contains($1, s.input_table)
order by s.source_id
