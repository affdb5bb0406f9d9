-- Store the typed rows of a workbook layout. A row's id is negative, and follows from its source and its number.
update input_source
set {{ workbook_id_range() }}
where source_id >= {{ first }};

insert into {{ table }} by name
select
    {{ workbook_row_id("t.source_id", "t.source_row") }} as row_id,
    t.source_id,
    s.file as source_file,
    s.sheet as source_sheet,
    t.source_row,
    {{ columns }}
from typed as t
inner join input_source as s on t.source_id = s.source_id
order by t.place
