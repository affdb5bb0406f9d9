-- The curvature shock that the rulebook has for each curvature key: the highest delta weight of its bucket. Where a
-- relief applies, banks may shock by the relieved figure instead.
-- Grain: key_id. Source: MAR21.98-99.
with highest as (
    select
        risk_class,
        bucket,
        max(risk_weight) as risk_weight,
        arg_max(source, (risk_weight, -position)) as source
    from rule_weight
    group by risk_class, bucket
)

select
    k.key_id,
    w.risk_weight as rule_shock,
    coalesce(x.risk_weight, r.risk_weight, w.risk_weight / c.relief_divisor) as relieved_shock,
    w.source as shock_source,
    k.given_bucket is null as is_from_issuer
from risk_key as k
cross join rule_parameter as p
left join highest as w on k.risk_class = w.risk_class and w.bucket in ('*', k.bucket)
left join sbm_currency_relief as c on k.risk_class = c.risk_class and k.bucket = c.currency
left join rule_rating_relief as r
    on p.covered_bond_relief and k.risk_class = r.risk_class and k.bucket = r.bucket and k.rating_word = r.rating
left join rule_currency_pair as x
    on
        k.risk_class = x.risk_class and least(k.bucket, p.reporting_currency) = least(x.currency_a, x.currency_b)
        and greatest(k.bucket, p.reporting_currency) = greatest(x.currency_a, x.currency_b)
where k.measure = 'curvature'
