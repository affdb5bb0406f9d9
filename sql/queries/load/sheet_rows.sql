-- Store the typed rows of a workbook layout. A row's id is negative, and follows from its source and its number.
update input_source
set first_row_id = 1 - (source_id + 1) * {{ rows_per_sheet }}, last_row_id = -source_id * {{ rows_per_sheet }}
where source_id >= {{ first }};

insert into {{ table }} by name
select
    -(t.source_id::bigint * {{ rows_per_sheet }} + t.source_row) as row_id,
    t.source_id,
    s.file as source_file,
    s.sheet as source_sheet,
    t.source_row,
    {{ columns }}
from typed as t
inner join input_source as s on t.source_id = s.source_id
order by t.place
