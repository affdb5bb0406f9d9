-- On which side of each edge each portfolio stands. A bucket that has been emptied stands on none.
select
    portfolio,
    netting_group,
    'alternative-s-b' as kind,
    risk_class,
    measure,
    null::varchar as bucket,
    scenario,
    if(uses_alternative, 'alternative', 'plain') as side
from {{ run }}sbm_charge
where measure != 'curvature'
union all
select
    portfolio,
    netting_group,
    'curvature-side' as kind,
    risk_class,
    measure,
    bucket,
    scenario,
    side
from {{ run }}sbm_bucket
where measure = 'curvature' and (k_b != 0 or s_b != 0)
