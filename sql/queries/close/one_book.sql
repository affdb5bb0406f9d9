-- The risk tables' net amounts as they would be with no groups.
select
    portfolio,
    '(all)' as netting_group,
    entry_id,
    exact_sum(amount) as amount
from run.main.risk_net
where portfolio = '(all)' and entry_id >= 0
group by portfolio, entry_id
