-- An older run did not store its files' own headings. Those of the columns that it placed stand in for them, which
-- after a map are those of the map's result. $1 are the tables of positions.
create or replace table input_heading as
select
    c.source_id,
    (row_number() over (partition by c.source_id order by length(min(c.letter)), min(c.letter)))::integer as position,
    c.header as heading,
    case
        when not bool_and(c.is_label) then split_part(min(c.column_name) filter (where not c.is_label), ' ', 1)
        when list_contains($1, s.input_table) then 'label'
        else 'not read'
    end as used_as,
    null::varchar as example,
    null::varchar as mapped_heading
from input_column as c
inner join input_source as s on c.source_id = s.source_id
where c.column_name not in ('lake_rows', 'lake_file', 'lake_text', 'lake_filter', 'source_column')
group by c.source_id, s.input_table, c.header
