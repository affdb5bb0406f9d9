-- Weighted sensitivity: net sensitivity times risk weight. A weight stated on the row is used with no relief on top,
-- and so is one that a currency has against the reporting currency.
-- Grain: portfolio, risk_class, measure, bucket, name, location, cell, rating, stated_weight. Source: MAR21.4(3).
with rating_relief as (
    select r.*
    from rule_rating_relief as r
    cross join rule_parameter as p
    where p.covered_bond_relief
),

pair_weights as (
    select
        c.risk_class,
        case when c.currency_a = p.reporting_currency then c.currency_b else c.currency_a end as currency,
        c.risk_weight,
        c.source
    from rule_currency_pair as c
    cross join rule_parameter as p
    where c.risk_weight is not null and p.reporting_currency in (c.currency_a, c.currency_b)
),

weights as (
    select
        n.*,
        coalesce(x.risk_weight, coalesce(r.risk_weight, w.risk_weight) / coalesce(c.relief_divisor, 1)) as rule_weight,
        coalesce(x.source, concat_ws('; ', coalesce(r.source, w.weight_source), 'relief: ' || c.source)) as rule_source
    from sbm_net_sensitivity as n
    left join rule_risk_weight as w using (risk_class, measure, rule_bucket, cell)
    left join rating_relief as r
        on n.measure = 'delta' and n.risk_class = r.risk_class and n.bucket = r.bucket and n.rating = r.rating
    left join sbm_currency_relief as c on n.measure = 'delta' and n.risk_class = c.risk_class and n.bucket = c.currency
    left join pair_weights as x on n.measure = 'delta' and n.risk_class = x.risk_class and n.bucket = x.currency
)

select
    w.* exclude (rule_source), -- noqa: RF02
    case when w.stated_weight is null then w.rule_source else 'stated on the row' end as weight_source,
    coalesce(w.stated_weight, w.rule_weight) as risk_weight,
    w.net_sensitivity
    * coalesce(w.stated_weight, w.rule_weight, error('no risk weight for ' || w.risk_class || ' ' || w.bucket))
        as weighted_sensitivity,
    c.curve,
    c.tenor,
    c.underlying_tenor
from weights as w
left join rule_cell as c on w.risk_class = c.risk_class and w.measure = c.measure and w.cell = c.cell
