-- The rulebook's delta and vega weight for each bucket and rating in the book, after any relief. A weight that a
-- currency has against the reporting currency takes no relief on top.
-- Grain: risk_class, measure, bucket, cell, rating. Source: MAR21.4(3), MAR21.44, MAR21.88.
-- Stored: it is small, and the factors, their gradients and their checks all look it up.
with in_book as (
    select distinct
        risk_class,
        measure,
        bucket,
        rule_bucket,
        rating
    from risk_entry
),

rating_relief as (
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
)

select
    n.*,
    g.cell,
    coalesce(x.risk_weight, coalesce(r.risk_weight, w.risk_weight) / coalesce(c.relief_divisor, 1)) as rule_weight,
    coalesce(x.source, concat_ws('; ', coalesce(r.source, w.weight_source), 'relief: ' || c.source)) as weight_source
from in_book as n
inner join rule_cell as g on n.risk_class = g.risk_class and n.measure = g.measure
left join rule_risk_weight as w
    on n.risk_class = w.risk_class and n.measure = w.measure and n.rule_bucket = w.rule_bucket and g.cell = w.cell
left join rating_relief as r
    on n.measure = 'delta' and n.risk_class = r.risk_class and n.bucket = r.bucket and n.rating = r.rating
left join sbm_currency_relief as c on n.measure = 'delta' and n.risk_class = c.risk_class and n.bucket = c.currency
left join pair_weights as x on n.measure = 'delta' and n.risk_class = x.risk_class and n.bucket = x.currency
