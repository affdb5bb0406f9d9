-- The size of each charge of the whole portfolio, and whether it is one of the four that report.xlsx calculates from
-- its input amounts.
with row_counts as (
    select
        e.risk_class,
        e.charge_measure as measure,
        sum(n.row_count) as row_count
    from risk_net as n
    inner join risk_entry as e on n.entry_id = e.entry_id
    where n.portfolio = getvariable('portfolio') and not e.is_left_out
    group by e.risk_class, e.charge_measure
),

pair_counts as (
    select
        risk_class,
        measure,
        sum(factor_count * (factor_count + 1) / 2) as pair_count,
        bool_and(aggregation != 'outside_root') as is_inside_root
    from sbm_bucket
    where portfolio = getvariable('portfolio') and scenario = 'medium'
    group by risk_class, measure
)

select
    r.*,
    coalesce(p.pair_count, 0) as pair_count,
    r.risk_class || ' ' || r.measure in ('GIRR delta', 'GIRR curvature', 'CSR_NS delta', 'DRC_NS jtd')
    and r.risk_class not in (select t.risk_class from rule_own_tenor as t)
    and not c.has_location and coalesce(p.is_inside_root, true)
    and (r.measure != 'curvature' or c.name_use = 'unused')
    -- No formula leads from a delta row to the curvature row that takes it.
    and not (r.measure = 'delta' and r.risk_class in (
        select k.risk_class from risk_cvr as v
        inner join input_key as k on v.key_id = k.key_id
        where v.delta_rows > 0
    )) as can_be_live
from row_counts as r
left join pair_counts as p using (risk_class, measure)
left join rule_charge as c using (risk_class, measure)
