-- How capital moves with each level of an issuer's waterfall. A level ends in the net short if it, or a level below
-- it, leaves a short unmet; otherwise it ends in the net long. Both also move the hedge benefit ratio.
-- Grain: risk_class, bucket, name, risk_weight, seniority_rank. Source: the derivative of MAR22.19-25, MAR22.44-45.
with buckets as (
    select
        b.*,
        case when c.charge <= 0 then 0 when b.before_floor > 0 then 1 else b.negative_bucket_share end as share
    from drc_bucket as b
    inner join drc_charge as c using (portfolio, netting_group, risk_class)
    where b.portfolio = '(all)'
),

pools as (
    select
        risk_class,
        netting_group,
        hedge_pool,
        coalesce(exact_sum(share * weighted_short) / nullif(pow(max(pool_long + pool_short), 2), 0), 0) as ratio_effect
    from buckets
    group by risk_class, netting_group, hedge_pool
),

unmet as (
    select
        risk_class,
        netting_group,
        bucket,
        name,
        risk_weight,
        max(seniority_rank) as last_rank
    from drc_waterfall
    where portfolio = '(all)' and net_short < 0
    group by all
),

levels as (
    select
        w.*,
        coalesce(w.seniority_rank <= u.last_rank, false) as ends_short
    from drc_waterfall as w
    left join unmet as u using (risk_class, netting_group, bucket, name, risk_weight)
    where w.portfolio = '(all)'
)

select
    l.risk_class,
    l.netting_group,
    l.bucket,
    l.name,
    l.risk_weight,
    l.seniority_rank,
    l.ends_short,
    case
        when l.ends_short then b.share * b.hedge_benefit_ratio * l.risk_weight - p.ratio_effect * b.pool_long
        else b.share * l.risk_weight - p.ratio_effect * b.pool_short
    end as gradient
from levels as l
inner join buckets as b using (risk_class, bucket, netting_group)
inner join pools as p using (risk_class, hedge_pool, netting_group)
