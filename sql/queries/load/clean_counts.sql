-- Book $1 rows for each source from $2 on. Unless they carry their numbers, the first of each is row $3.
update input_source set rows_read = rows_read + $1[source_id - $2 + 1], first_row = $3
where source_id >= $2
