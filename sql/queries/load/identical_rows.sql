-- The rows of a sheet that are, in every column, the same as one above them.
select
    'warning' as level,
    'identical-rows' as code,
    'the row is identical to row ' || min(t.source_row) over same || '; both count' as message,
    t.source_id,
    t.source_row,
    null as column_name
from typed as t
where {{ is_readable }}
window same as (partition by {{ columns }})
qualify t.source_row > min(t.source_row) over same
