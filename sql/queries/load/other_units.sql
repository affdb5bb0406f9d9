-- The rows whose label, one of the texts $3, names another of the units $4 than the one that they are read in.
select
    r.source_id,
    r.source_row
from (select * from {{ rows }}) as r
left join input_unit as u on r.risk_class = u.risk_class and u.measure = if(r.curve = 'repo', 'repo', r.measure)
where r.measure in ('delta', 'vega') and $4[list_position($3, r.label)] != coalesce(u.unit, 'standard')
