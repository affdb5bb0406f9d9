-- Every charge in the three scenarios, within each group of --separate. Without groups it is capital_charge.
-- Grain: portfolio, netting_group, risk_class, measure. Source: MAR20.4.
-- Stored: the scenarios and the requirements both read it.
with charges as (
    select
        portfolio,
        netting_group,
        risk_class,
        measure,
        max(charge) filter (where scenario = 'low') as low,
        max(charge) filter (where scenario = 'medium') as medium,
        max(charge) filter (where scenario = 'high') as high
    from sbm_charge
    group by portfolio, netting_group, risk_class, measure

    union all

    select
        portfolio,
        netting_group,
        risk_class,
        'jtd' as measure,
        charge as low,
        charge as medium,
        charge as high
    from drc_charge

    union all

    select
        portfolio,
        netting_group,
        risk_class,
        'notional' as measure,
        exact_sum(charge) as low,
        exact_sum(charge) as medium,
        exact_sum(charge) as high
    from rrao_bucket
    group by portfolio, netting_group, risk_class
)

select
    c.*,
    r.position
from charges as c
left join rule_charge as r using (risk_class, measure)
