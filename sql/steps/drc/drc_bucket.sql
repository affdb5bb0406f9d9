-- Hedge benefit ratio and charge of each bucket. The correlation trading portfolio has one ratio for all its
-- buckets, and counts a share of a negative bucket; elsewhere that share is 0.
-- Grain: portfolio, netting_group, risk_class, bucket. Source: MAR22.23, MAR22.25, MAR22.33, MAR22.44-45.
with buckets as (
    select
        t.*,
        c.negative_bucket_share,
        case when c.hedge_scope = 'bucket' then t.bucket else '' end as hedge_pool
    from drc_bucket_total as t
    left join rule_drc_class as c on t.risk_class = c.risk_class
),

pools as (
    select
        portfolio,
        netting_group,
        risk_class,
        hedge_pool,
        exact_sum(net_long) as pool_long,
        exact_sum(net_short) as pool_short
    from buckets
    group by portfolio, netting_group, risk_class, hedge_pool
),

ratios as (
    select
        b.*,
        p.pool_long,
        p.pool_short,
        coalesce(p.pool_long / nullif(p.pool_long + p.pool_short, 0), 0) as hedge_benefit_ratio
    from buckets as b
    inner join pools as p using (portfolio, netting_group, risk_class, hedge_pool)
),

unfloored as (
    select
        *,
        weighted_long - hedge_benefit_ratio * weighted_short as before_floor
    from ratios
)

select
    *,
    greatest(before_floor, 0) + negative_bucket_share * least(before_floor, 0) as charge
from unfloored
