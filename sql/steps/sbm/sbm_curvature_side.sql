-- Curvature K of each side. With P the sum of positive CVRs, N of negative ones and Q of the positive ones' squares,
-- the double sum with psi is Q + rho (P^2 - Q + 2 P N). Rho is the delta name correlation squared, then scaled.
-- Grain: portfolio, risk_class, bucket, scenario, side. Source: MAR21.5(3), MAR21.100.
with correlated as (
    select
        t.*,
        s.scenario,
        b.aggregation,
        t.risk_class != 'GIRR' or p.girr_curvature_floor as is_floored,
        case
            when b.aggregation = 'correlated'
                then {{ scaled("b.name_correlation * b.name_correlation") }}
        end as rho
    from sbm_curvature_sum as t
    cross join rule_scenario as s
    cross join rule_parameter as p
    left join rule_bucket as b on t.risk_class = b.risk_class and t.rule_bucket = b.bucket
),

squares as (
    select
        *,
        case
            when not is_floored then cvr_sum * cvr_sum
            when aggregation != 'correlated' then positive_sum * positive_sum
            else
                positive_squares
                + rho * (positive_sum * positive_sum - positive_squares + 2 * positive_sum * negative_sum)
        end as k_squared
    from correlated
)

select
    *,
    'curvature' as measure,
    case when is_floored then sqrt(greatest(k_squared, 0)) else cvr_sum end as k_side
from squares
