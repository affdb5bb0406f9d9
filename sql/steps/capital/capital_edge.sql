-- Each place where a charge can jump, how far the book is from it, and what lies beyond. One is where the sum under
-- the root turns negative, and the alternative S_b takes over. The other is where a bucket's curvature changes side.
-- Grain: portfolio, netting_group, kind, risk_class, measure, bucket, scenario. Source: MAR21.4(5), MAR21.5(3-4).
with with_several_buckets as (
    select
        portfolio,
        netting_group,
        risk_class,
        measure
    from sbm_bucket
    where measure != 'curvature' and scenario = 'medium' and aggregation != 'outside_root'
    group by portfolio, netting_group, risk_class, measure
    having count(*) > 1
),

alternatives as (
    select
        c.portfolio,
        c.netting_group,
        'alternative-s-b' as kind,
        c.risk_class,
        c.measure,
        null::varchar as bucket,
        c.scenario,
        c.charge,
        abs(c.under_root) / nullif(c.sum_k_squared, 0) as distance,
        case when c.uses_alternative then 0 else sqrt(greatest(c.alternative_under_root, 0)) end
        + c.outside_root as charge_beyond
    from sbm_charge as c
    semi join with_several_buckets using (portfolio, netting_group, risk_class, measure)
),

-- What a bucket's change of side adds to the sum under the root. Each pair of buckets stands there twice.
turned as (
    select
        b.portfolio,
        b.netting_group,
        b.risk_class,
        b.bucket,
        b.scenario,
        2 * exact_sum(
            case when b.other_s_b < 0 and p.s_c < 0 then 0 else p.gamma * b.other_s_b * p.s_c end - p.term
        ) as under_root_change
    from sbm_bucket as b
    inner join sbm_bucket_pair as p using (portfolio, netting_group, risk_class, measure, bucket, scenario)
    where b.measure = 'curvature'
    group by b.portfolio, b.netting_group, b.risk_class, b.bucket, b.scenario
),

sides as (
    select
        b.portfolio,
        b.netting_group,
        'curvature-side' as kind,
        b.risk_class,
        b.measure,
        b.bucket,
        b.scenario,
        c.charge,
        abs(b.k_b - b.other_k_b) / nullif(greatest(abs(b.k_b), abs(b.other_k_b)), 0) as distance,
        sqrt(greatest(c.under_root + coalesce(t.under_root_change, 0), 0)) + c.outside_root as charge_beyond
    from sbm_bucket as b
    inner join sbm_charge as c using (portfolio, netting_group, risk_class, measure, scenario)
    left join turned as t using (portfolio, netting_group, risk_class, bucket, scenario)
    where b.measure = 'curvature'
),

edges as (
    select * from alternatives
    union all
    select * from sides
),

books as (
    select
        m.*,
        t.total as capital
    from capital_multiplier as m
    inner join capital_total as t on m.portfolio = t.portfolio
)

select
    e.*,
    b.capital + b.capital_multiplier * b.sbm_multiplier * (
        greatest(
            {%- for scenario in ("low", "medium", "high") %}
            b.sbm_{{ scenario }} + case when e.scenario = '{{ scenario }}' then e.charge_beyond - e.charge else 0 end
            {{- "" if loop.last else "," }}
            {%- endfor %}
        ) - b.sbm_before
    ) as capital_beyond
from edges as e
inner join books as b using (portfolio, netting_group)
