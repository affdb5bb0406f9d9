-- Weighted sensitivity: net sensitivity times risk weight. A weight stated on the row is used with no relief on top.
-- Grain: portfolio, risk_class, measure, bucket, name, location, cell, rating, stated_weight. Source: MAR21.4(3).
with rating_relief as (
    select r.*
    from rule_rating_relief as r
    cross join rule_parameter as p
    where p.covered_bond_relief
),

weights as (
    select
        n.*,
        coalesce(r.risk_weight, w.risk_weight) / coalesce(c.relief_divisor, 1) as rule_weight,
        concat_ws('; ', coalesce(r.source, w.weight_source), 'relief: ' || c.source) as rule_source
    from sbm_net_sensitivity as n
    left join rule_risk_weight as w
        on {{ same_measure("n", "w") }} and n.rule_bucket = w.rule_bucket and n.cell = w.cell
    left join rating_relief as r
        on n.measure = 'delta' and n.risk_class = r.risk_class and n.bucket = r.bucket and n.rating = r.rating
    left join sbm_currency_relief as c
        on n.measure = 'delta' and n.risk_class = c.risk_class and n.bucket = c.currency
)

select
    * exclude (rule_source),
    case when stated_weight is null then rule_source else 'stated on the row' end as weight_source,
    coalesce(stated_weight, rule_weight) as risk_weight,
    net_sensitivity
    * coalesce(stated_weight, rule_weight, error('no risk weight for ' || risk_class || ' ' || bucket))
        as weighted_sensitivity
from weights
