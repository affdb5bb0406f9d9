-- The risk table as it was read and cleaned, each row with its file, sheet and row number.
-- Grain: row_id. Source: the input files.
select
    r.rowid as row_id,
    s.source_id,
    s.file as source_file,
    s.sheet as source_sheet,
    {{ row_in_source("r.source_row", "r.rowid") }} as source_row,
    k.* exclude (key_id), -- noqa: RF02
    r.* exclude (source_row)
from input_risk_record as r
left join input_risk_key as k on r.key_id = k.key_id
inner join input_block as s
    on {{ in_source("r.rowid") }}
