-- Net sensitivity of each risk factor. Rows that state another weight, or a rating that earns relief, stay apart.
-- Grain: portfolio, netting_group, risk_class, measure, bucket, name, location, cell, rating, stated_weight.
-- Source: MAR21.4(2).
select
    portfolio,
    netting_group,
    risk_class,
    measure,
    bucket,
    rule_bucket,
    name,
    location,
    cell,
    rating,
    stated_weight,
    exact_sum(mapped_amount) as net_sensitivity
from sbm_tenor_mapping
group by portfolio, netting_group, risk_class, measure, bucket, rule_bucket, name, location, cell, rating, stated_weight
