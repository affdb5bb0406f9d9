-- Net long and net short jump-to-default of each bucket, plain and weighted. Shorts are shown without their sign.
-- Grain: portfolio, netting_group, risk_class, bucket. Source: MAR22.23, MAR22.25.
-- Stored: so that a saved run answers at once, whatever its size.
select
    portfolio,
    netting_group,
    risk_class,
    bucket,
    exact_sum(net_long) as net_long,
    exact_sum(abs(net_short)) as net_short,
    exact_sum(risk_weight * net_long) as weighted_long,
    exact_sum(risk_weight * abs(net_short)) as weighted_short
from drc_net_jtd
group by portfolio, netting_group, risk_class, bucket
