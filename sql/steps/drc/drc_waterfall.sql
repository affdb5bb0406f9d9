-- Netting level by level, from the most senior down. Unspent long is carried to the next level; what a level's shorts
-- cannot meet stays a net short. An issuer nets within one bucket and one weight only; the last is our reading.
-- Grain: portfolio, netting_group, risk_class, bucket, name, risk_weight, seniority_rank.
-- Source: MAR22.19, MAR22.29-30, MAR22.39.
-- Stored: its windows are slow, and the reports read it five times.
with levels as (
    select
        portfolio,
        netting_group,
        risk_class,
        bucket,
        name,
        risk_weight,
        seniority_rank,
        min(seniority) as seniority,
        exact_sum(amount) as scaled_jtd
    from drc_position
    group by all
),

-- In decimals, so that the result does not depend on how the window adds its rows.
running as (
    select
        *,
        sum(scaled_jtd::decimal(38, 12)) over downward as running_total
    from levels
    window downward as (
        partition by portfolio, netting_group, risk_class, bucket, name, risk_weight order by seniority_rank
    )
),

-- The lowest that the running total has been is the short left unmet so far.
unmet as (
    select
        *,
        least(coalesce(min(running_total) over above, 0), 0) as unmet_above,
        coalesce(lag(running_total) over above, 0) as running_above
    from running
    window above as (
        partition by portfolio, netting_group, risk_class, bucket, name, risk_weight order by seniority_rank
        rows between unbounded preceding and 1 preceding
    )
)

select
    portfolio,
    netting_group,
    risk_class,
    bucket,
    name,
    risk_weight,
    seniority_rank,
    seniority,
    (running_above - unmet_above)::double as long_carried_in,
    scaled_jtd,
    least(running_total - unmet_above, 0)::double as net_short,
    greatest(running_total - unmet_above, 0)::double as long_carried_out
from unmet
