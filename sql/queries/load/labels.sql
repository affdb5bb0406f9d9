-- The labels of the sources from $1 on that were stored in the tables $2, each with all the columns of its sources.
with placed as (
    select
        s.input_table,
        c.*,
        list(c.column_name) over (partition by c.source_id) as names
    from input_column as c
    inner join input_source as s on c.source_id = s.source_id
    where c.source_id >= $1 and list_contains($2, s.input_table)
)

select
    input_table,
    column_name,
    min(header) as header,
    map(list(source_id), list(names)) as sources
from placed
where is_label
group by all
order by input_table, column_name
