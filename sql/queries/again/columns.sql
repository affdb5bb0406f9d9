-- The columns that a run's tables of positions had. $1 lists those tables.
select
    s.input_table,
    c.source_id,
    c.column_name,
    c.header
from {{ run }}.main.input_column as c
inner join {{ run }}.main.input_source as s on c.source_id = s.source_id
where list_contains($1, s.input_table) and c.column_name not like 'amount %'
order by c.source_id, c.column_name
