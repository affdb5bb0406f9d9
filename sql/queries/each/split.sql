-- The rows of risk_net for the batch $1 of candidates, or if that is null, for all of them together.
insert into risk_net by name
with netted as (
    select
        if($1 is null, '(all)', portfolio) as portfolio,
        netting_group,
        entry_id,
        sum(row_count) as row_count,
        exact_sum(amount) as amount
    from candidate_net
    where $1 is null or batch = $1
    group by all
)

select n.* replace (e.entry_id as entry_id, n.amount * coalesce(e.index_weight, 1) as amount)
from netted as n
inner join risk_entry as e on n.entry_id = e.given_entry_id
