-- What is wrong with each shape of key, said of every row that has it.
select
    f.level,
    split_part(f.fault, ':', 1) as code,
    substr(f.fault, strpos(f.fault, ':') + 1) as message,
    r.source_id,
    r.source_row,
    f.column_name
from key_fault as f
inner join typed_key as k on f.shape_id = k.shape_id
inner join {{ rows }} as r on k.key_id = r.key_id
