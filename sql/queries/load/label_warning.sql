-- A warning with the code $1 and the message $2 about the label $3, at the first of these rows in each source.
select
    'warning' as level,
    $1 as code,
    $2 as message,
    source_id,
    min(source_row) as source_row,
    $3 as column_name
from ({{ findings }}) as doubted
group by source_id
