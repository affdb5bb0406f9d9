-- Weighted sensitivity: net sensitivity times risk weight. A weight stated on the row is used with no relief on top.
-- Grain: portfolio, risk_class, measure, bucket, name, location, cell, rating, stated_weight. Source: MAR21.4(3).
select
    n.*,
    w.rule_weight,
    case when n.stated_weight is null then w.weight_source else 'stated on the row' end as weight_source,
    coalesce(n.stated_weight, w.rule_weight) as risk_weight,
    n.net_sensitivity
    * coalesce(n.stated_weight, w.rule_weight, error('no risk weight for ' || n.risk_class || ' ' || n.bucket))
        as weighted_sensitivity,
    c.curve,
    c.tenor,
    c.underlying_tenor
from sbm_net_sensitivity as n
left join sbm_rule_weight as w
    on
        {{ weight_of("n") }}
left join rule_cell as c on n.risk_class = c.risk_class and n.measure = c.measure and n.cell = c.cell
