-- The risk tables' net amounts as they would be with no groups.
select
    portfolio,
    '(all)' as netting_group,
    entry_id,
    exact_sum(amount) as amount
from run.main.risk_net
where portfolio = '(all)' and {{ is_of_risk_table("entry_id") }}
group by portfolio, entry_id
