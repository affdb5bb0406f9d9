-- The sources whose rows may repeat another's, with their columns. Netted rows no longer show it.
select
    s.source_id,
    s.file,
    s.sheet,
    s.input_table,
    s.rows_read - s.rows_left_out as row_count,
    list(c.column_name) as names
from input_source as s
inner join input_column as c on s.source_id = c.source_id
anti join input_lake as l on s.source_id = l.source_id
where s.rows_read > s.rows_left_out
group by all
order by s.source_id
