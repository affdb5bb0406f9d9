-- The terms of the sum across buckets, with S_b and with the alternative S_b, which is held between -K_b and K_b.
-- For curvature psi is 0 where both sums are negative.
-- Grain: portfolio, netting_group, risk_class, measure, scenario, bucket, other_bucket. Source: MAR21.4(5), MAR21.5(4).
with pairs as (
    select
        g.*,
        case when g.measure = 'curvature' and b.s_b < 0 and c.s_b < 0 then 0 else 1 end as psi,
        b.s_b,
        c.s_b as s_c,
        case when g.measure != 'curvature' then greatest(least(b.s_b, b.k_b), -b.k_b) end as alternative_s_b,
        case when g.measure != 'curvature' then greatest(least(c.s_b, c.k_b), -c.k_b) end as alternative_s_c
    from sbm_gamma as g
    inner join sbm_bucket as b using (portfolio, netting_group, risk_class, measure, bucket, scenario)
    inner join sbm_bucket as c
        on
            g.portfolio = c.portfolio and g.netting_group = c.netting_group and g.risk_class = c.risk_class
            and g.measure = c.measure and g.other_bucket = c.bucket and g.scenario = c.scenario
)

select
    *,
    gamma * psi * s_b * s_c as term,
    gamma * alternative_s_b * alternative_s_c as alternative_term
from pairs
