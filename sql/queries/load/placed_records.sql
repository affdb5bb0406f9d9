-- The rows of the risk tables, each with its id, its source and its number there.
select
    r.* replace ({{ row_in_source("r.source_row", "r.rowid") }} as source_row),
    r.rowid as row_id,
    s.source_id
from {{ database }}input_risk_record as r
inner join {{ database }}input_block as s
    on {{ in_source("r.rowid") }}
