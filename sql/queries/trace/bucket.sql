-- Every bucket of $portfolio under $scenario, with the operands of its formula and where its parameters came from.
with squares as (
    select
        f.risk_class,
        f.measure,
        f.bucket,
        exact_sum(f.weighted_sensitivity * f.weighted_sensitivity) as sum_of_squares,
        min(f.name) != max(f.name) as has_names,
        min(f.cell) != max(f.cell) as has_cells,
        min(c.curve) != max(c.curve) as has_curves
    from sbm_factor as f
    left join rule_cell as c using (risk_class, measure, cell)
    where f.portfolio = $portfolio
    group by f.risk_class, f.measure, f.bucket
),

sides as (
    select
        risk_class,
        measure,
        bucket,
        max(k_side) filter (where side = 'up') as k_up,
        max(k_side) filter (where side = 'down') as k_down,
        bool_and(is_floored) as is_floored,
        max(rho) as rho,
        map(list(side), list(positive_squares)) as positive_squares
    from sbm_curvature_side
    where portfolio = $portfolio and scenario = $scenario
    group by risk_class, measure, bucket
),

-- A workbook's matrix has a source for each cell; the sheet stands for them all.
correlations as (
    select
        risk_class,
        measure,
        list_sort(
            list(distinct regexp_replace(tenor_source, ', [A-Z]+[0-9]+$', '')) filter (where tenor_correlation != 1)
        ) as tenor_sources,
        min(curve_source) filter (where curve_correlation != 1) as curve_source
    from rule_cell_correlation
    where cell_a != cell_b
    group by risk_class, measure
)

select
    b.risk_class,
    b.measure,
    b.bucket,
    b.k_b as value,
    b.s_b,
    b.k_squared,
    b.side,
    b.aggregation,
    coalesce(q.sum_of_squares, s.positive_squares[b.side]) as sum_of_squares,
    b.k_squared - coalesce(q.sum_of_squares, s.positive_squares[b.side]) as cross_sum,
    s.k_up,
    s.k_down,
    s.is_floored,
    s.rho,
    q.has_names,
    q.has_cells,
    q.has_curves,
    r.name_correlation,
    r.source as bucket_source,
    case when b.rule_bucket != '*' then r.description end as description,
    case when t.source is null then c.tenor_sources else [t.source] end as tenor_sources,
    c.curve_source
from sbm_bucket as b
left join squares as q using (risk_class, measure, bucket)
left join sides as s using (risk_class, measure, bucket)
left join rule_bucket as r on b.risk_class = r.risk_class and b.rule_bucket = r.bucket
left join correlations as c on b.risk_class = c.risk_class and b.measure = c.measure
left join rule_own_tenor as t on b.risk_class = t.risk_class and b.measure = t.measure and b.rule_bucket = t.rule_bucket
where b.portfolio = $portfolio and b.scenario = $scenario

union all by name

select
    * exclude (portfolio, charge),
    'jtd' as measure,
    charge as value
from drc_bucket
where portfolio = $portfolio

union all by name

select
    * exclude (portfolio, charge),
    'notional' as measure,
    charge as value
from rrao_bucket
where portfolio = $portfolio
