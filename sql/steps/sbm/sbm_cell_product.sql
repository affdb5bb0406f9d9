-- The self-join in linear time: for two cells, the sum of WS_k x WS_l over all pairs of their factors, parted by
-- whether name and location differ. Correlation depends on nothing else.
-- Grain: portfolio, netting_group, risk_class, measure, bucket, cell_a, cell_b (cell_a <= cell_b). Source: MAR21.4(4).
with nested as (
    select
        p.portfolio,
        p.netting_group,
        p.risk_class,
        p.measure,
        p.bucket,
        p.rule_bucket,
        p.cell_a,
        p.cell_b,
        max(p.product) filter (where p.shared = 'bucket') as every_pair,
        coalesce(max(p.product) filter (where p.shared = 'both'), 0) as same_both,
        coalesce(max(p.product) filter (
            where p.shared = case when c.has_location then 'name' else 'both' end
        ), 0) as same_name,
        coalesce(max(p.product) filter (
            where p.shared = case when c.has_location then 'location' else 'bucket' end
        ), 0) as same_location
    from sbm_shared_product as p
    left join rule_charge as c using (risk_class, measure)
    group by p.portfolio, p.netting_group, p.risk_class, p.measure, p.bucket, p.rule_bucket, p.cell_a, p.cell_b
)

select
    portfolio,
    netting_group,
    risk_class,
    measure,
    bucket,
    rule_bucket,
    cell_a,
    cell_b,
    same_both as product_same,
    same_location - same_both as product_other_name,
    same_name - same_both as product_other_location,
    (every_pair - same_name) - (same_location - same_both) as product_other_both
from nested
