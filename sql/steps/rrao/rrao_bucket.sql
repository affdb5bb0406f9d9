-- Residual risk add-on: a share of gross notional. Nothing nets. What is exempt stands beside it, and does not count.
-- Grain: portfolio, netting_group, bucket. Source: MAR23.7-8.
select
    n.portfolio,
    n.netting_group,
    e.risk_class,
    e.bucket,
    exact_sum(case when e.is_exempt then 0 else n.amount end) as gross_notional,
    w.risk_weight,
    w.source as weight_source,
    exact_sum(case when e.is_exempt then 0 else n.amount end)
    * coalesce(w.risk_weight, error('no weight for residual risk ' || e.bucket)) as charge,
    exact_sum(case when e.is_exempt then n.amount else 0 end) as exempt_notional
from risk_net as n
inner join risk_entry as e on n.entry_id = e.entry_id
left join rule_weight as w on e.risk_class = w.risk_class and e.bucket = w.bucket
where e.measure = 'notional'
group by n.portfolio, n.netting_group, e.risk_class, e.bucket, w.risk_weight, w.source
