-- Give each candidate the book's amounts of its own obligors, so that the waterfall nets the two.
create or replace table shared_position as
with own as (
    select distinct
        n.portfolio,
        n.netting_group,
        e.risk_class,
        e.bucket,
        e.name
    from risk_net as n
    inner join drc_entry as e on n.entry_id = e.entry_id
)

select b.* replace (o.portfolio as portfolio)
from own as o
inner join {{ base }}.drc_entry as e using (risk_class, bucket, name)
inner join {{ base }}.drc_position as b
    on e.entry_id = b.entry_id and o.netting_group = b.netting_group and b.portfolio = '(all)';

insert into risk_net by name
select
    portfolio,
    netting_group,
    entry_id,
    amount
from shared_position
