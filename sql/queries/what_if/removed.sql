-- Add to removed_row the run's rows whose key is $1. A Bond row's part in curvature is no row of its own.
insert into removed_row
with keyed as ({{ keyed }}),

matching as (
    select key
    from (select distinct keyed.key from keyed) as distinct_keys
    where
        lower({{ tidied("key") }})
        = lower({{ tidied("$1::varchar") }})
)

select
    r.row_id,
    r.entry_id,
    r.risk_class,
    r.bucket
from keyed as r
semi join matching as m on r.key is not distinct from m.key
where not (r.source_column = 'sensitivity' and r.measure != 'delta')
