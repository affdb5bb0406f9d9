-- For two cells, the sum of WS_k x WS_l over the pairs of factors that share a bucket, a name, a location or both.
-- Grain: portfolio, netting_group, risk_class, measure, bucket, shared, cell_a, cell_b. Source: MAR21.4(4).
select
    a.portfolio,
    a.netting_group,
    a.risk_class,
    a.measure,
    a.bucket,
    a.rule_bucket,
    a.shared,
    a.cell as cell_a,
    b.cell as cell_b,
    exact_sum(a.total * b.total) as product
from sbm_cell_total as a
inner join sbm_cell_total as b using (portfolio, netting_group, risk_class, measure, bucket, shared, name, location)
where a.cell <= b.cell
group by all
