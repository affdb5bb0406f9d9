-- How capital moves with each delta and vega factor's weighted sensitivity. The sum of rho x WS_l over the bucket
-- comes from the cell totals, so the step stays linear.
-- Grain: risk_class, measure, bucket, name, location, cell. Source: the derivative of MAR21.4(4).
with buckets as (
    select * from sbm_bucket_gradient
    where measure != 'curvature'
),

-- What each group's total adds to the correlation, by inclusion and exclusion.
coefficients as (
    select
        g.risk_class,
        g.netting_group,
        g.measure,
        g.bucket,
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
        t.risk_class,
        t.netting_group,
        t.measure,
        t.bucket,
        t.shared,
        t.name,
        t.location,
        c.cell_a as cell,
        exact_sum(c.coefficient * t.total) as pull
    from sbm_cell_total as t
    inner join coefficients as c
        on
            t.risk_class = c.risk_class and t.measure = c.measure and t.bucket = c.bucket and t.shared = c.shared
            and t.cell = c.cell_b and t.netting_group = c.netting_group
    where t.portfolio = '(all)'
    group by t.risk_class, t.netting_group, t.measure, t.bucket, t.shared, t.name, t.location, c.cell_a
),

factors as (
    select
        f.*,
        coalesce(b.pull, 0) + coalesce(n.pull, 0) + coalesce(l.pull, 0) + coalesce(o.pull, 0) as correlated_sum
    from sbm_factor as f
    left join pulls as b
        on
            b.shared = 'bucket' and f.netting_group = b.netting_group and f.risk_class = b.risk_class
            and f.measure = b.measure and f.bucket = b.bucket and f.cell = b.cell
    left join pulls as n
        on
            n.shared = 'name' and f.netting_group = n.netting_group and f.risk_class = n.risk_class
            and f.measure = n.measure and f.bucket = n.bucket and f.cell = n.cell and f.name = n.name
    left join pulls as l
        on
            l.shared = 'location' and f.netting_group = l.netting_group and f.risk_class = l.risk_class
            and f.measure = l.measure and f.bucket = l.bucket and f.cell = l.cell and f.location = l.location
    left join pulls as o
        on
            o.shared = 'both' and f.netting_group = o.netting_group and f.risk_class = o.risk_class
            and f.measure = o.measure and f.bucket = o.bucket and f.cell = o.cell and f.name = o.name
            and f.location = o.location
    where f.portfolio = '(all)'
)

select
    f.*,
    g.per_s_b + g.per_k_b * case
        when g.aggregation != 'correlated' then sign(f.weighted_sensitivity)
        else coalesce(f.correlated_sum / nullif(g.k_b, 0), 0)
    end as gradient
from factors as f
inner join buckets as g using (portfolio, netting_group, risk_class, measure, bucket)
