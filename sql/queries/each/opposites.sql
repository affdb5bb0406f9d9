-- Each candidate's rows with their signs turned.
select
    c.candidate as by_value,
    a.netting_group,
    a.entry_id,
    -a.effective_amount as effective_amount
from run.main.risk_amount as a
inner join candidate_row as c on a.row_id = c.row_id and a.entry_id = c.entry_id
