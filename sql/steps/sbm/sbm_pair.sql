-- The literal factor-by-factor self-join, for reading. Each pair stands once and counts twice; a factor with itself
-- counts once. A bucket's terms add up to its k_squared. It is quadratic: filter it to one bucket.
-- Grain: portfolio, netting_group, risk_class, measure, bucket, scenario, factor a, factor b.
-- Source: MAR21.4(4), MAR21.6.
with pairs as (
    select
        a.portfolio,
        a.netting_group,
        a.risk_class,
        a.measure,
        a.bucket,
        a.name as name_a,
        a.location as location_a,
        a.cell as cell_a,
        b.name as name_b,
        b.location as location_b,
        b.cell as cell_b,
        a.weighted_sensitivity as weighted_sensitivity_a,
        b.weighted_sensitivity as weighted_sensitivity_b,
        case when a.name = b.name and a.location = b.location and a.cell = b.cell then 1 else 2 end as times,
        case when a.name = b.name then 1 else coalesce(c.name_correlation, k.name_correlation) end as name_correlation,
        coalesce(case when c.is_other_tenor then t.correlation end, c.tenor_correlation)
        * c.underlying_correlation as tenor_correlation,
        c.curve_correlation
        * case when a.location = b.location then 1 else c.location_correlation end as basis_correlation
    from sbm_factor as a
    inner join sbm_factor as b
        on
            a.portfolio = b.portfolio and a.netting_group = b.netting_group and a.risk_class = b.risk_class
            and a.measure = b.measure and a.bucket = b.bucket
            and (a.name, a.location, a.cell) <= (b.name, b.location, b.cell)
    inner join rule_bucket as k
        on a.risk_class = k.risk_class and a.rule_bucket = k.bucket and k.aggregation = 'correlated'
    left join rule_cell_correlation as c
        on a.risk_class = c.risk_class and a.measure = c.measure and a.cell = c.cell_a and b.cell = c.cell_b
    left join rule_own_tenor as t
        on a.risk_class = t.risk_class and a.measure = t.measure and a.rule_bucket = t.rule_bucket
),

scenarios as (
    select
        p.*,
        s.scenario,
        {{ scaled("p.name_correlation * p.tenor_correlation * p.basis_correlation") }} as rho
    from pairs as p
    cross join rule_scenario as s
)

select
    p.*,
    a.cell_label as cell_label_a,
    b.cell_label as cell_label_b,
    p.times * p.rho * p.weighted_sensitivity_a * p.weighted_sensitivity_b as term
from scenarios as p
left join rule_cell as a on p.risk_class = a.risk_class and p.measure = a.measure and p.cell_a = a.cell
left join rule_cell as b on p.risk_class = b.risk_class and p.measure = b.measure and p.cell_b = b.cell
