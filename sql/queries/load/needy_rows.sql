-- The rows whose amount needs further columns: it is blank, or is vega per point of volatility. A row that is at
-- fault already gets no second finding.
with keys as (
    select
        k.key_id,
        k.risk_class,
        k.measure,
        coalesce(u.needs_volatility, false) and k.measure = 'vega' as needs_volatility
    from input_key as k
    left join input_unit as d on k.risk_class = d.risk_class and k.measure = d.measure
    left join rule_unit as u on coalesce(k.unit, d.unit) = u.unit
),

needy as (
    select
        r.row_id,
        r.key_id,
        r.source_id,
        r.source_row,
        k.* exclude (key_id) -- noqa: RF02
    from {{ rows }} as r
    inner join keys as k on r.key_id = k.key_id
    where r.amount is null or k.needs_volatility or k.measure = 'curvature'
)

select n.*
from needy as n
inner join input_source as s on n.source_id = s.source_id
anti join input_finding as f
    on f.level = 'error' and s.file = f.file and s.sheet is not distinct from f.sheet and n.source_row = f."row"
