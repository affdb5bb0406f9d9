-- Each line of the table trial is a candidate at one size, and becomes a candidate of its own. A batch has about
-- {{ batch_size }} amounts, and a trial counts for 50 more, since it brings along the book's other buckets.
create or replace table candidate_net as
with amounts as (
    select
        n.portfolio as candidate,
        count(*) + 50 as amount_count
    from unit_net as n
    inner join risk_entry as e on n.entry_id = e.given_entry_id
    group by n.portfolio
),

batches as (
    select
        t.*,
        (sum(a.amount_count) over (order by t.trial) - 1) // {{ batch_size }} as batch
    from trial as t
    inner join amounts as a on t.candidate = a.candidate
)

select n.* replace (b.trial as portfolio, b.size * n.amount as amount, b.batch as batch)
from batches as b
inner join unit_net as n on b.candidate = n.portfolio;

-- The same-Sector rule looks at each trial's own rows.
delete from input_portfolio;
delete from input_csr_sensitivity_record;
insert into input_portfolio by name
select
    trial as portfolio,
    [trial] as path
from trial;
insert into input_csr_sensitivity_record by name
select s.* replace (t.trial as by_value)
from trial as t
inner join unit_sector as s on t.candidate = s.by_value
