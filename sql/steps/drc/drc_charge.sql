-- The default risk charge of each of the three classes.
-- Grain: portfolio, netting_group, risk_class. Source: MAR22.26, MAR22.35, MAR22.45.
select
    portfolio,
    netting_group,
    risk_class,
    exact_sum(charge) as before_floor,
    greatest(exact_sum(charge), 0) as charge
from drc_bucket
group by portfolio, netting_group, risk_class
