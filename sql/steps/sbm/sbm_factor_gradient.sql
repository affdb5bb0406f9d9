-- How capital moves with each delta and vega factor's weighted sensitivity. The sum of rho x WS_l over the bucket
-- comes from the cell totals, so the step stays linear.
-- Grain: risk_class, measure, bucket, name, location, cell. Source: the derivative of MAR21.4(4).
with buckets as (
    select
        *,
        row_number() over (order by netting_group, risk_class, measure, bucket) as bucket_id
    from sbm_bucket_gradient
    where measure != 'curvature'
),

-- What each group's total adds to the correlation, by inclusion and exclusion.
coefficients as (
    select
        g.bucket_id,
        r.cell_a,
        r.cell_b,
        unnest(['bucket', 'name', 'location', 'both']) as shared,
        unnest([
            r.rho_other_both,
            r.rho_other_location - r.rho_other_both,
            r.rho_other_name - r.rho_other_both,
            r.rho_same - r.rho_other_name
            - case when c.has_location then r.rho_other_location - r.rho_other_both else 0 end
        ]) as coefficient
    from buckets as g
    inner join rule_rho as r using (risk_class, measure, rule_bucket, scenario)
    inner join rule_charge as c using (risk_class, measure)
),

pulls as (
    select
        g.bucket_id,
        t.shared,
        t.name,
        t.location,
        c.cell_a as cell,
        exact_sum(c.coefficient * t.total) as pull
    from sbm_cell_total as t
    inner join buckets as g using (portfolio, netting_group, risk_class, measure, bucket)
    inner join coefficients as c on g.bucket_id = c.bucket_id and t.shared = c.shared and t.cell = c.cell_b
    where t.shared != 'both'
    group by g.bucket_id, t.shared, t.name, t.location, c.cell_a
),

factors as materialized (
    select
        f.*,
        g.bucket_id,
        row_number() over () as factor_id
    from sbm_factor as f
    inner join buckets as g using (portfolio, netting_group, risk_class, measure, bucket)
),

-- The totals that share both are the factors themselves. Their many pairs add up far quicker by number than by name.
own_pulls as (
    select
        a.factor_id,
        exact_sum(c.coefficient * b.weighted_sensitivity) as pull
    from factors as a
    inner join factors as b using (bucket_id, name, location)
    inner join coefficients as c on a.bucket_id = c.bucket_id and a.cell = c.cell_a and b.cell = c.cell_b
    where c.shared = 'both'
    group by a.factor_id
),

pulled as (
    select
        f.*,
        coalesce(b.pull, 0) + coalesce(n.pull, 0) + coalesce(l.pull, 0) + coalesce(o.pull, 0) as correlated_sum
    from factors as f
    left join pulls as b on b.shared = 'bucket' and f.bucket_id = b.bucket_id and f.cell = b.cell
    left join pulls as n on n.shared = 'name' and f.bucket_id = n.bucket_id and f.cell = n.cell and f.name = n.name
    left join pulls as l
        on l.shared = 'location' and f.bucket_id = l.bucket_id and f.cell = l.cell and f.location = l.location
    left join own_pulls as o on f.factor_id = o.factor_id
)

select
    f.* exclude (bucket_id, factor_id), -- noqa: RF02
    g.per_s_b + g.per_k_b * case
        when g.aggregation != 'correlated' then sign(f.weighted_sensitivity)
        else coalesce(f.correlated_sum / nullif(g.k_b, 0), 0)
    end as gradient
from pulled as f
inner join buckets as g on f.bucket_id = g.bucket_id
