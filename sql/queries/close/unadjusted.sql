-- The risk tables' net amounts as they would be with no adjustment.
with adjusted as (
    select
        netting_group,
        entry_id,
        exact_sum(unadjusted_amount - effective_amount) as difference
    from run.main.risk_amount
    where unadjusted_amount != effective_amount
    group by all
)

select n.* replace (n.amount + coalesce(a.difference, 0) * coalesce(e.index_weight, 1) as amount)
from run.main.risk_net as n
inner join run.main.risk_entry as e on n.entry_id = e.entry_id
left join adjusted as a on n.netting_group = a.netting_group and e.given_entry_id = a.entry_id
where n.portfolio = '(all)' and {{ is_of_risk_table("n.entry_id") }}
