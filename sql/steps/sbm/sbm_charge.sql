-- Each delta, vega and curvature charge. The alternative S_b is used only in a scenario whose sum under the root is
-- negative, and never for curvature. The securitisations' "other" bucket is added outside the root, which for vega and
-- curvature is our reading.
-- Grain: portfolio, netting_group, risk_class, measure, scenario. Source: MAR21.4(5), MAR21.5(4), MAR21.71.
-- Stored: with many desks the pairs of buckets are many, and the reports and contributions read it too.
with within_buckets as (
    select
        portfolio,
        netting_group,
        risk_class,
        measure,
        scenario,
        exact_sum(case when aggregation = 'outside_root' then 0 else k_b * k_b end) as sum_k_squared,
        exact_sum(case when aggregation = 'outside_root' then k_b else 0 end) as outside_root
    from sbm_bucket
    group by portfolio, netting_group, risk_class, measure, scenario
),

across_buckets as (
    select
        portfolio,
        netting_group,
        risk_class,
        measure,
        scenario,
        exact_sum(term) as cross_sum,
        exact_sum(alternative_term) as alternative_cross_sum
    from sbm_bucket_pair
    group by portfolio, netting_group, risk_class, measure, scenario
),

sums as (
    select
        w.*,
        coalesce(a.cross_sum, 0) as cross_sum,
        w.sum_k_squared + coalesce(a.cross_sum, 0) as under_root,
        case
            when w.measure != 'curvature' then w.sum_k_squared + coalesce(a.alternative_cross_sum, 0)
        end as alternative_under_root,
        w.measure != 'curvature' and w.sum_k_squared + coalesce(a.cross_sum, 0) < 0 as uses_alternative
    from within_buckets as w
    left join across_buckets as a using (portfolio, netting_group, risk_class, measure, scenario)
)

select
    *,
    sqrt(greatest(case when uses_alternative then alternative_under_root else under_root end, 0))
    + outside_root as charge
from sums
