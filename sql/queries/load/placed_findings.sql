-- Store findings with their files, sheets and cells.
insert into input_finding
select
    f.level,
    f.code,
    f.message,
    s.file,
    s.sheet,
    f.source_row,
    coalesce(c.header, f.column_name) as header,
    c.letter || f.source_row as cell
from ({{ findings }}) as f
left join input_source as s on f.source_id = s.source_id
left join input_column as c on f.source_id = c.source_id and f.column_name = c.column_name
