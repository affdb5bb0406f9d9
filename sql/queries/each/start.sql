-- The buckets and charges that each candidate of this batch touches.
create or replace table own_bucket as
select distinct
    n.portfolio,
    n.netting_group,
    e.risk_class,
    e.charge_measure as measure,
    e.bucket
from risk_net as n
inner join risk_entry as e on n.entry_id = e.entry_id
where e.measure != 'notional' and not e.is_left_out;

create or replace table own_charge as
select distinct * exclude (bucket) from own_bucket;

-- The same-Sector rule looks at the book's rows too.
insert into input_csr_sensitivity_record by name
select distinct
    c.portfolio as by_value,
    c.netting_group,
    s.bucket,
    s.sector
from own_charge as c
inner join {{ base }}.input_csr_sensitivity as s on c.risk_class = 'CSR_NS' and c.netting_group = s.netting_group
