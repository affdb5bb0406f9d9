-- How the whole portfolio's capital moves with each entry's effective amount, and the entry's contribution.
-- Grain: entry_id. Source: Euler's theorem on MAR20.4.
with gradients as (
    select
        m.entry_id,
        m.netting_group,
        m.amount,
        exact_sum(m.share * coalesce(m.stated_weight, w.rule_weight) * g.gradient) as gradient
    from sbm_tenor_mapping as m
    left join sbm_rule_weight as w
        on
            {{ weight_of("m") }}
    left join sbm_factor_gradient as g
        on
            m.netting_group = g.netting_group and m.risk_class = g.risk_class and m.measure = g.measure
            and m.bucket = g.bucket and m.name = g.name and m.location = g.location and m.cell = g.cell
    where m.portfolio = '(all)'
    group by m.entry_id, m.netting_group, m.amount

    union all

    select
        e.entry_id,
        e.netting_group,
        e.amount,
        g.gradient
    from drc_position as e
    left join drc_gradient as g using (netting_group, risk_class, bucket, name, risk_weight, seniority_rank)
    where e.portfolio = '(all)'

    union all

    -- Every other entry: curvature, residual risk, and what is left out.
    select
        n.entry_id,
        n.netting_group,
        n.amount,
        coalesce(g.gradient, w.risk_weight) as gradient
    from risk_net as n
    inner join risk_entry as e on n.entry_id = e.entry_id
    left join sbm_curvature_gradient as g
        on
            n.netting_group = g.netting_group and e.risk_class = g.risk_class and e.bucket = g.bucket
            and e.factor_name = g.name and e.measure = 'curvature_' || g.side and not e.is_left_out
    left join rrao_bucket as w
        on
            n.portfolio = w.portfolio and n.netting_group = w.netting_group and e.risk_class = w.risk_class
            and e.bucket = w.bucket and not e.is_exempt
    where n.portfolio = '(all)' and e.measure != 'jtd' and (e.is_left_out or e.measure not in ('delta', 'vega'))
),

multiplied as (
    select
        e.entry_id,
        g.netting_group,
        e.risk_class,
        e.charge_measure as measure,
        e.bucket,
        e.name,
        g.amount,
        coalesce(g.gradient, 0) * p.capital_multiplier
        * case when e.measure in ('jtd', 'notional') then 1 else p.sbm_multiplier end as gradient
    from gradients as g
    inner join risk_entry as e on g.entry_id = e.entry_id
    cross join rule_parameter as p
)

select
    *,
    amount * gradient as contribution
from multiplied
