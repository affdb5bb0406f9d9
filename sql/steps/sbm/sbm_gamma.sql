-- The correlation gamma between two buckets, both ways round. Curvature squares the delta gamma before scaling it.
-- Grain: portfolio, netting_group, risk_class, measure, scenario, bucket, other_bucket.
-- Source: MAR21.4(5), MAR21.6, MAR21.101.
with pairs as (
    select
        b.portfolio,
        b.netting_group,
        b.risk_class,
        b.measure,
        b.bucket,
        c.bucket as other_bucket,
        g.grade_correlation,
        case
            when same.sector is not null then 1
            else coalesce(x.gamma, g.sector_correlation, error('no gamma for ' || b.risk_class || ' ' || b.bucket))
        end as sector_correlation,
        case when same.sector is not null then 'the same Sector text' else coalesce(x.source, g.gamma_source) end
            as gamma_source
    from sbm_bucket as b
    inner join sbm_bucket as c
        on
            b.portfolio = c.portfolio and b.netting_group = c.netting_group and b.risk_class = c.risk_class
            and b.measure = c.measure and b.bucket != c.bucket
    left join rule_bucket_gamma as g
        on b.risk_class = g.risk_class and b.rule_bucket = g.rule_bucket and c.rule_bucket = g.other_rule_bucket
    left join rule_currency_pair as x
        on
            b.risk_class = x.risk_class and x.gamma is not null and not g.is_from_sheet
            and least(b.bucket, c.bucket) = least(x.currency_a, x.currency_b)
            and greatest(b.bucket, c.bucket) = greatest(x.currency_a, x.currency_b)
    left join sbm_same_sector as same
        on
            b.portfolio = same.portfolio and b.netting_group = same.netting_group and b.risk_class = same.risk_class
            and b.bucket = same.bucket and c.bucket = same.other_bucket
    where
        b.scenario = 'medium' and b.aggregation != 'outside_root'
        and c.scenario = 'medium' and c.aggregation != 'outside_root'
),

medium as (
    select
        *,
        pow(grade_correlation * sector_correlation, case when measure = 'curvature' then 2 else 1 end) as medium_gamma
    from pairs
)

select
    m.*,
    s.scenario,
    {{ scaled("m.medium_gamma") }} as gamma
from medium as m
cross join rule_scenario as s
