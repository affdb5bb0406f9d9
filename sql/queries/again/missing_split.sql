-- The sources $1 lack the column $2. Curvature needs it on both GIRR sheets, since a delta belongs to no one position.
select
    if(
        input_table like 'input_girr%' and exists (select 1 from input_source as p where p.input_table like '%position%'),
        'error', 'warning'
    ) as level,
    'missing-by-column' as code,
    printf('there is no column %s, so these rows would be under (blank)', $2) as message,
    source_id,
    null as source_row,
    $2 as column_name
from input_source
where list_contains($1::integer[], source_id)
