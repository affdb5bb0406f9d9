-- Each candidate's net amounts, before its indices are split. Candidates are put in batches of about {{ batch_size }}
-- amounts once split, which bounds the memory that they need.
create table candidate_net as
with netted as (
    select
        by_value as portfolio,
        netting_group,
        entry_id,
        count(*) as row_count,
        exact_sum(effective_amount) as amount
    from {{ rows }}
    group by all
),

batches as (
    select
        n.portfolio,
        (sum(count(*)) over (order by n.portfolio) - 1) // {{ batch_size }} as batch
    from netted as n
    inner join risk_entry as e on n.entry_id = e.given_entry_id
    group by n.portfolio
)

select
    n.*,
    b.batch
from netted as n
left join batches as b on n.portfolio = b.portfolio
