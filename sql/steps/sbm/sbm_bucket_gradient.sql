-- How the whole portfolio's capital moves with each bucket's K_b and S_b, in the binding scenario. Where the
-- alternative S_b is held at K_b, its effect goes through K_b. capital_gradient applies the multipliers.
-- Grain: risk_class, measure, bucket. Source: the derivative of MAR21.4(5) and MAR21.5(4).
with charges as (
    select
        c.*,
        nullif(sqrt(greatest(case when c.uses_alternative then c.alternative_under_root else c.under_root end, 0)), 0)
            as root
    from sbm_charge as c
    inner join capital_scenario using (portfolio, netting_group, scenario)
    where c.portfolio = '(all)'
),

pulls as (
    select
        p.risk_class,
        p.netting_group,
        p.measure,
        p.bucket,
        exact_sum(p.gamma * p.psi * case when c.uses_alternative then p.alternative_s_c else p.s_c end) as pull
    from sbm_bucket_pair as p
    inner join charges as c using (portfolio, netting_group, risk_class, measure, scenario)
    where p.portfolio = '(all)'
    group by p.risk_class, p.netting_group, p.measure, p.bucket
),

buckets as (
    select
        b.*,
        c.root,
        coalesce(p.pull, 0) as pull,
        c.uses_alternative and abs(b.s_b) > b.k_b as is_held
    from sbm_bucket as b
    inner join charges as c using (portfolio, netting_group, risk_class, measure, scenario)
    left join pulls as p using (risk_class, measure, bucket, netting_group)
)

select
    portfolio,
    netting_group,
    risk_class,
    measure,
    bucket,
    rule_bucket,
    scenario,
    aggregation,
    side,
    k_b,
    case
        when aggregation = 'outside_root' then 1
        else coalesce((k_b + case when is_held then sign(s_b) * pull else 0 end) / root, 0)
    end as per_k_b,
    case when is_held then 0 else coalesce(pull / root, 0) end as per_s_b
from buckets
