-- Each amount that the rows with these ids add, with the factor that it enters in the whole book and its contribution.
with amounts as (
    select * from risk_row
    where row_id in {{ row_ids }} and entry_id in {{ entry_ids }}
),

cells as (
    select * from sbm_tenor_mapping
    where portfolio = '(all)' and entry_id in {{ entry_ids }}
),

positions as (
    select * from drc_position
    where portfolio = '(all)' and entry_id in {{ entry_ids }}
),

gradients as (
    select * from capital_gradient
    where entry_id in {{ entry_ids }}
)

select
    a.row_id,
    a.entry_id,
    a.netting_group,
    a.risk_class,
    a.charge_measure as measure,
    a.bucket,
    a.is_left_out,
    a.is_exempt,
    m.location,
    m.cell,
    p.risk_weight,
    p.weight_source,
    coalesce(p.name, case when a.measure != 'notional' then a.factor_name end, '') as name,
    coalesce(m.share, 1) as share,
    a.effective_amount * coalesce(g.gradient, 0) as contribution
from amounts as a
left join cells as m on a.entry_id = m.entry_id and a.netting_group = m.netting_group
left join positions as p on a.entry_id = p.entry_id and a.netting_group = p.netting_group
left join gradients as g on a.entry_id = g.entry_id and a.netting_group = g.netting_group
order by a.risk_class, a.bucket, a.row_id, a.entry_id, m.cell
