-- A currency's first position brings the deltas of the book's Bonds into curvature, whatever its size.
select p.currency
from input_girr_position as p
anti join {{ base }}.input_girr_position using (netting_group, currency)
inner join {{ base }}.input_girr_sensitivity as d using (netting_group, currency)
where d.asset = 'Bond'
order by p.currency
limit 1
