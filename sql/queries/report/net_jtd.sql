-- Each obligor's net amounts, with the rating behind its weight.
with ratings as (
    select
        p.netting_group,
        p.risk_class,
        p.bucket,
        p.name,
        p.risk_weight,
        string_agg(distinct coalesce(e.notch, e.rating), ', ' order by coalesce(e.notch, e.rating)) as rating,
        min(p.weight_source) as weight_source
    from drc_position as p
    inner join risk_entry as e on p.entry_id = e.entry_id
    where p.portfolio = getvariable('portfolio')
    group by all
)

select
    n.*,
    'jtd' as measure,
    r.rating,
    r.weight_source
from drc_net_jtd as n
left join ratings as r using (netting_group, risk_class, bucket, name, risk_weight)
where n.portfolio = getvariable('portfolio')
