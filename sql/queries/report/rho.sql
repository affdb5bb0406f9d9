-- The correlations between the cells that the whole portfolio uses, for each name correlation among its buckets.
with used as (
    select distinct
        risk_class,
        measure,
        cell
    from sbm_factor
    where portfolio = getvariable('portfolio') and bucket = coalesce(getvariable('bucket'), bucket)
),

buckets as (
    select
        risk_class,
        measure,
        rule_bucket,
        min(name) != max(name) as has_names
    from sbm_factor
    where portfolio = getvariable('portfolio') and bucket = coalesce(getvariable('bucket'), bucket)
    group by risk_class, measure, rule_bucket
),

chosen as (
    select
        b.risk_class,
        b.measure,
        k.name_correlation,
        min(b.rule_bucket) as rule_bucket,
        bool_or(b.has_names) as has_names
    from buckets as b
    inner join rule_bucket as k on b.risk_class = k.risk_class and b.rule_bucket = k.bucket
    where k.aggregation = 'correlated'
    group by b.risk_class, b.measure, k.name_correlation
)

select
    r.*,
    k.name_correlation,
    k.has_names,
    c.cell_label as label,
    x.curve_correlation
from rule_rho as r
inner join rule_cell_correlation as x using (risk_class, measure, cell_a, cell_b)
inner join chosen as k using (risk_class, measure, rule_bucket)
semi join used as a on r.risk_class = a.risk_class and r.measure = a.measure and r.cell_a = a.cell
semi join used as b on r.risk_class = b.risk_class and r.measure = b.measure and r.cell_b = b.cell
left join rule_cell as c on r.risk_class = c.risk_class and r.measure = c.measure and r.cell_a = c.cell
left join rule_charge as o on r.risk_class = o.risk_class and r.measure = o.measure
order by o.position, r.cell_a, r.cell_b
