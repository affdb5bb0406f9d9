-- What an older run holds that today's rules treat otherwise. Under format 1: an offshore currency, and FX risk in the
-- reporting currency where that is offshore or its curvature is divided. Under formats 1 and 2: two tranches of one
-- name. Up to format 4: a senior and a non-senior tranche of one name.
select e.bucket as subject
from risk_entry as e
inner join rule_currency as c on e.risk_class in ('GIRR', 'FX') and contains(e.bucket, c.currency)
where $1 = 1 and c.variant_of != ''

union all

select e.bucket as subject
from risk_entry as e
cross join rule_parameter as p
cross join input_run as r
where
    $1 = 1 and e.risk_class = 'FX' and e.bucket = p.reporting_currency
    and (r.currency != p.reporting_currency or (e.charge_measure = 'curvature' and p.fx_curvature_divisor != 1))

union all

select name as subject
from drc_entry
group by risk_class, bucket, name, risk_weight
having $1 < 3 and min(points) != max(points)

union all

select name as subject
from drc_position
where portfolio = '(all)' and risk_class in ('DRC_SNC', 'DRC_SC')
group by netting_group, risk_class, bucket, name, risk_weight
having min(seniority) != max(seniority)
