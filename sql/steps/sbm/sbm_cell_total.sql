-- Weighted sensitivities totalled by cell, within each group of factors that share a bucket, a name, a location or
-- both. Only classes with delivery locations need all four.
-- Grain: portfolio, netting_group, risk_class, measure, bucket, shared, name, location, cell. Source: MAR21.4(4).
with located as (
    select f.*
    from sbm_factor as f
    inner join rule_charge as c using (risk_class, measure)
    where c.has_location
)

select
    portfolio,
    netting_group,
    risk_class,
    measure,
    bucket,
    rule_bucket,
    'bucket' as shared,
    '' as name,
    '' as location,
    cell,
    exact_sum(weighted_sensitivity) as total
from sbm_factor
group by portfolio, netting_group, risk_class, measure, bucket, rule_bucket, cell

union all

select
    portfolio,
    netting_group,
    risk_class,
    measure,
    bucket,
    rule_bucket,
    'both' as shared,
    name,
    location,
    cell,
    weighted_sensitivity as total
from sbm_factor

union all

select
    portfolio,
    netting_group,
    risk_class,
    measure,
    bucket,
    rule_bucket,
    case when name is null then 'location' else 'name' end as shared,
    coalesce(name, '') as name,
    coalesce(location, '') as location,
    cell,
    exact_sum(weighted_sensitivity) as total
from located
group by
    portfolio, netting_group, risk_class, measure, bucket, rule_bucket, cell,
    grouping sets ((located.name), (located.location))
