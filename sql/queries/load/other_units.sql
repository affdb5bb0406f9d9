-- The rows whose label, one of the texts $4, names another of the units $5 than the one that they are read in.
select
    r.source_id,
    r.source_row
from ({{ cells }}) as r
left join input_unit as u on r.risk_class = u.risk_class and u.measure = if(r.curve = 'repo', 'repo', r.measure)
where r.measure in ('delta', 'vega') and $5[list_position($4, r.label)] != coalesce(u.unit, 'standard')
