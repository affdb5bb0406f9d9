-- The rows whose amount needs further columns: it is blank, or is vega per point of volatility. A row that is at
-- fault already gets no second finding.
with keys as (
    select
        k.key_id,
        k.measure,
        coalesce(t.needs_volatility, false) and k.measure = 'vega' as needs_volatility
    from input_key as k
    left join risk_treatment as t on k.key_id = t.entry_id
),

placed as (
    select
        r.rowid as row_id,
        r.key_id,
        s.source_id,
        s.file,
        s.sheet,
        {{ row_in_source("r.source_row", "r.rowid") }} as source_row,
        k.measure
    from input_risk_record as r
    inner join keys as k on r.key_id = k.key_id
    inner join input_block as s
        on {{ in_source("r.rowid") }}
    where r.amount is null or k.needs_volatility or k.measure = 'curvature'
)

select p.* exclude (file, sheet) -- noqa: RF02
from placed as p
anti join input_finding as f
    on f.level = 'error' and p.file = f.file and p.sheet is not distinct from f.sheet and p.source_row = f."row"
