-- The files of --sql are sources too, of the layout $1.
insert into input_source by name
select
    (select max(s.source_id) from input_source as s) + row_number() over (order by o.name) as source_id,
    o.file,
    $1 as layout,
    o.sha256,
    0 as rows_read,
    0 as rows_left_out
from input_own_sql as o
