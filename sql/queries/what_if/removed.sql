-- Add to removed_row the run's rows whose key is spelled $1. A Bond row's part in curvature is no row of its own.
insert into removed_row
with keyed as ({{ keyed }}),

matching as (
    select text from {{ keys }} as every_key
    where coalesce(nullif(spelling, ''), '(blank)') = $1
)

select
    r.row_id,
    r.entry_id,
    r.risk_class,
    r.bucket
from keyed as r
semi join matching as m on r.key is not distinct from m.text
where not (r.source_column = 'sensitivity' and r.measure != 'delta')
