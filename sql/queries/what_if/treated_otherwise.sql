-- What a run of format 1 holds that today's rules treat otherwise: an offshore currency, and curvature in the
-- reporting currency where FX curvature is divided. Both matter too if the reporting currency itself is offshore.
select e.bucket as subject
from risk_entry as e
inner join rule_currency as c on e.risk_class in ('GIRR', 'FX') and contains(e.bucket, c.currency)
where c.variant_of != ''

union all

select e.bucket as subject
from risk_entry as e
cross join rule_parameter as p
cross join input_run as r
where
    e.risk_class = 'FX' and e.bucket = p.reporting_currency
    and (r.currency != p.reporting_currency or (e.charge_measure = 'curvature' and p.fx_curvature_divisor != 1))
