-- The classes with vega rows whose new unit needs a volatility that the run did not read.
select distinct k.risk_class
from input_risk_record as r
inner join input_key as k on r.key_id = k.key_id
inner join input_unit as d on k.risk_class = d.risk_class and k.measure = d.measure
inner join rule_unit as u on coalesce(k.unit, d.unit) = u.unit
anti join input_operand as o on r.rowid = o.row_id and o.volatility is not null
where u.needs_volatility and k.measure = 'vega'
