-- Net jump-to-default of each issuer: the long left at the bottom of the waterfall, and the unmet shorts.
-- Grain: portfolio, netting_group, risk_class, bucket, name, risk_weight. Source: MAR22.19-21, MAR22.29-30, MAR22.39.
select
    portfolio,
    netting_group,
    risk_class,
    bucket,
    name,
    risk_weight,
    arg_max(long_carried_out, seniority_rank) as net_long,
    exact_sum(net_short) as net_short
from drc_waterfall
group by portfolio, netting_group, risk_class, bucket, name, risk_weight
