-- The sources $1 lack the column $2. Curvature needs it on both GIRR sheets: a delta belongs to no one position.
select
    if(
        input_table like 'input_girr%' and (select bool_or(p.input_table like '%position%') from input_source as p),
        'error', 'warning'
    ) as level,
    'missing-by-column' as code,
    printf('there is no column %s, so these rows would be under (blank)', $2) as message,
    source_id,
    null as source_row,
    $2 as column_name
from input_source
where list_contains($1::integer[], source_id)
