-- For each delta and vega factor of $portfolio that has one of the $names: its weights, and what each multiplies.
-- A list of names, unlike a join, is applied before the sensitivities are netted.
select
    risk_class,
    measure,
    bucket,
    name,
    location,
    cell,
    list((risk_weight, net_sensitivity, weight_source) order by risk_weight, net_sensitivity) as terms
from sbm_weighted_sensitivity
where portfolio = $portfolio and list_contains($names, name)
group by risk_class, measure, bucket, name, location, cell
