-- The correlation between two factors of a bucket, by their cells and by whether name and location differ.
-- The scenario scales the finished product of the components.
-- Grain: risk_class, measure, rule_bucket, cell_a, cell_b, scenario. Source: MAR21.4, MAR21.6.
with components as (
    select
        c.risk_class,
        c.measure,
        b.bucket as rule_bucket,
        c.cell_a,
        c.cell_b,
        coalesce(case when c.is_other_tenor then t.correlation end, c.tenor_correlation)
        * c.underlying_correlation * c.curve_correlation as by_cell,
        coalesce(c.name_correlation, b.name_correlation) as by_name,
        c.location_correlation as by_location
    from rule_cell_correlation as c
    inner join rule_bucket as b on c.risk_class = b.risk_class
    left join rule_own_tenor as t on c.risk_class = t.risk_class and c.measure = t.measure and b.bucket = t.rule_bucket
    where b.aggregation = 'correlated'
)

select
    c.risk_class,
    c.measure,
    c.rule_bucket,
    c.cell_a,
    c.cell_b,
    s.scenario,
    c.by_cell,
    c.by_name,
    c.by_location,
    {{ scaled("c.by_cell") }} as rho_same,
    {{ scaled("c.by_cell * c.by_name") }} as rho_other_name,
    {{ scaled("c.by_cell * c.by_location") }} as rho_other_location,
    {{ scaled("c.by_cell * c.by_name * c.by_location") }} as rho_other_both
from components as c
cross join rule_scenario as s
