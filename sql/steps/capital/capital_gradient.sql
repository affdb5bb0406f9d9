-- How the whole portfolio's capital moves with each entry's effective amount, and the entry's contribution.
-- Grain: entry_id. Source: Euler's theorem on MAR20.4.
with gradients as (
    select
        m.entry_id,
        m.netting_group,
        exact_sum(m.share * coalesce(m.stated_weight, w.rule_weight) * g.gradient) as gradient
    from sbm_tenor_mapping as m
    left join sbm_rule_weight as w
        on
            {{ weight_of("m") }}
    inner join sbm_factor_gradient as g
        on
            m.portfolio = g.portfolio and m.netting_group = g.netting_group and m.risk_class = g.risk_class
            and m.measure = g.measure and m.bucket = g.bucket and m.name = g.name and m.location = g.location
            and m.cell = g.cell
    where m.portfolio = '(all)'
    group by m.entry_id, m.netting_group

    union all

    select
        e.entry_id,
        g.netting_group,
        g.gradient
    from risk_entry as e
    inner join sbm_curvature_gradient as g
        on
            e.risk_class = g.risk_class and e.bucket = g.bucket and e.factor_name = g.name
            and e.measure = 'curvature_' || g.side
    where not e.is_left_out

    union all

    select
        e.entry_id,
        g.netting_group,
        g.gradient
    from drc_position as e
    inner join drc_gradient as g using (netting_group, risk_class, bucket, name, risk_weight, seniority_rank)
    where e.portfolio = '(all)'

    union all

    select
        e.entry_id,
        b.netting_group,
        b.risk_weight as gradient
    from risk_entry as e
    inner join rrao_bucket as b using (risk_class, bucket)
    where e.measure = 'notional' and not e.is_exempt and b.portfolio = '(all)'
),

multiplied as (
    select
        e.entry_id,
        n.netting_group,
        e.risk_class,
        e.charge_measure as measure,
        e.bucket,
        e.name,
        n.amount,
        coalesce(g.gradient, 0) * p.capital_multiplier
        * case when e.measure in ('jtd', 'notional') then 1 else p.sbm_multiplier end as gradient
    from risk_net as n
    inner join risk_entry as e on n.entry_id = e.entry_id
    left join gradients as g on n.entry_id = g.entry_id and n.netting_group = g.netting_group
    cross join rule_parameter as p
    where n.portfolio = '(all)'
)

select
    *,
    amount * gradient as contribution
from multiplied

