-- One scan has read several files in turn, which have $1 rows each. Give each row its file, and its number there.
alter table {{ view }}_table add column source_id integer;
alter table {{ view }}_table add column if not exists source_row bigint;

with files as (
    select
        unnest($1) as row_count,
        generate_subscripts($1, 1) - 1 as file_number
),

places as (
    select
        file_number,
        sum(row_count) over (order by file_number)::bigint - row_count as rows_before,
        unnest(range(row_count)) as row_number
    from files
)

update {{ view }}_table as t
set
    source_id = {{ source_id }} + p.file_number,
    source_row = coalesce(t.source_row, {{ first }} + p.row_number)
from places as p
where t.rowid = p.rows_before + p.row_number
