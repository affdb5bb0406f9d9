-- Delta and vega K_b and S_b. In an "other" bucket K_b is the sum of absolute weighted sensitivities.
-- Grain: portfolio, netting_group, risk_class, measure, bucket, scenario. Source: MAR21.4(4-5), 21.56, 21.69, 21.79.
with pairs as (
    select
        portfolio,
        netting_group,
        risk_class,
        measure,
        bucket,
        scenario,
        exact_sum(diversification) as diversification
    from sbm_cell_pair
    group by portfolio, netting_group, risk_class, measure, bucket, scenario
),

squares as (
    select
        t.*,
        s.scenario,
        b.aggregation,
        p.diversification,
        case
            when b.aggregation != 'correlated' then t.absolute_sum * t.absolute_sum
            else t.s_b * t.s_b - coalesce(p.diversification, error('no correlations for bucket ' || t.bucket))
        end as k_squared
    from sbm_linear_sum as t
    cross join rule_scenario as s
    left join rule_bucket as b on t.risk_class = b.risk_class and t.rule_bucket = b.bucket
    left join pairs as p
        on
            t.portfolio = p.portfolio and t.netting_group = p.netting_group and t.risk_class = p.risk_class
            and t.measure = p.measure and t.bucket = p.bucket and s.scenario = p.scenario
)

select
    *,
    sqrt(greatest(k_squared, 0)) as k_b
from squares
