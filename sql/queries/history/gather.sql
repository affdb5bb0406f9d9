-- Add one run's charges, findings and buckets to those gathered. Only its stored steps are read, which is quick.
insert into gathered.charge by name
select
    {{ number }} as number,
    * exclude (position),
    position as charge_position
from capital_charge;

insert into gathered.finding by name
select
    {{ number }} as number,
    *
from audit_finding;

insert into gathered.bucket by name
select
    {{ number }} as number,
    -- A run of an older format may have no netting_group.
    columns('^(portfolio|netting_group|risk_class|measure|bucket|scenario|k_b|s_b)$')
from sbm_bucket
union all by name
select
    {{ number }} as number,
    'jtd' as measure,
    *
from drc_bucket_total
