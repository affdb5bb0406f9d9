-- Give each candidate the book's net amounts in its own names, and a twin, marked by a control character, that has
-- only those.
create table entry as select * from risk_entry;

create table own_name as
select distinct
    n.portfolio,
    n.netting_group,
    e.risk_class,
    e.charge_measure as measure,
    e.bucket,
    e.factor_name as name
from risk_net as n
inner join entry as e on n.entry_id = e.entry_id
where n.portfolio != '(all)' and e.measure != 'notional' and not e.is_left_out;

insert into risk_net by name
select
    unnest([o.portfolio, chr(31) || o.portfolio]) as portfolio,
    o.netting_group,
    n.entry_id,
    n.amount
from own_name as o
inner join entry as e
    on o.risk_class = e.risk_class and o.measure = e.charge_measure and o.bucket = e.bucket and o.name = e.factor_name
inner join {{ base }}.risk_net as n
    on e.entry_id = n.entry_id and n.portfolio = '(all)' and o.netting_group = n.netting_group
