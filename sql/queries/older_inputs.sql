-- The files that an older run read with neither a map nor Spark, each with the use of each of its headings.
with uses as (
    select
        source_id,
        header,
        if(bool_and(is_label), 'label', min(column_name) filter (where not is_label)) as used_as
    from input_column
    where column_name != 'source_column'
    group by source_id, header
)

select
    s.file,
    s.sheet,
    map(list(u.header), list(u.used_as)) as "columns" -- noqa: RF06
from input_source as s
inner join uses as u on s.source_id = u.source_id
anti join input_feed as f on s.source_id = f.source_id
anti join input_lake as l on s.source_id = l.source_id
group by s.source_id, s.file, s.sheet
order by s.source_id
