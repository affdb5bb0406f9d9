-- What is wrong with each shape of key, said of every row that has it.
select
    f.level,
    split_part(f.fault, ':', 1) as code,
    substr(f.fault, strpos(f.fault, ':') + 1) as message,
    s.source_id,
    {{ row_in_source("r.source_row", "r.rowid") }} as source_row,
    f.column_name
from key_fault as f
inner join typed_key as k on f.shape_id = k.shape_id
inner join input_risk_record as r on k.key_id = r.key_id and r.rowid >= {{ first }}
inner join input_block as s
    on {{ in_source("r.rowid") }}
