-- Every charge in the three scenarios. Default risk and the residual add-on repeat one value.
-- Grain: portfolio, risk_class, measure. Source: MAR20.4.
-- Stored: every summary starts here.
with charges as (
    select
        portfolio,
        risk_class,
        measure,
        max(charge) filter (where scenario = 'low') as low,
        max(charge) filter (where scenario = 'medium') as medium,
        max(charge) filter (where scenario = 'high') as high
    from sbm_charge
    group by portfolio, risk_class, measure

    union all

    select
        portfolio,
        risk_class,
        'jtd' as measure,
        charge as low,
        charge as medium,
        charge as high
    from drc_charge

    union all

    select
        portfolio,
        risk_class,
        'notional' as measure,
        exact_sum(charge) as low,
        exact_sum(charge) as medium,
        exact_sum(charge) as high
    from rrao_bucket
    group by portfolio, risk_class
)

select
    c.*,
    r.position
from charges as c
left join rule_charge as r on {{ same_measure("c", "r") }}
