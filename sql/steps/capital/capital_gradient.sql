-- How the whole portfolio's capital moves with each entry's effective amount, and the entry's contribution.
-- Grain: entry_id. Source: Euler's theorem on MAR20.4.
with gradients as (
    select
        m.entry_id{{ with_group("m") }},
        exact_sum(m.share * w.risk_weight * g.gradient) as gradient
    from sbm_tenor_mapping as m
    inner join sbm_weighted_sensitivity as w
        on
            {{ same_bucket("m", "w") }}
            and m.name = w.name and m.location = w.location and m.cell = w.cell
            and m.rating is not distinct from w.rating and m.stated_weight is not distinct from w.stated_weight
    inner join sbm_factor_gradient as g
        on
            {{ same_bucket("m", "g") }}
            and m.name = g.name and m.location = g.location and m.cell = g.cell
    where m.portfolio = '(all)' and w.portfolio = '(all)'
    group by m.entry_id{{ by_group("m") }}

    union all

    select
        e.entry_id{{ with_group("g") }},
        g.gradient
    from risk_entry as e
    inner join sbm_curvature_gradient as g
        on
            e.risk_class = g.risk_class and e.bucket = g.bucket and e.factor_name = g.name
            and e.measure = 'curvature_' || g.side
    where not e.is_left_out

    union all

    select
        e.entry_id{{ with_group("g") }},
        g.gradient
    from drc_entry as e
    inner join drc_gradient as g
        on
            e.risk_class = g.risk_class and e.bucket = g.bucket and e.name = g.name
            and e.risk_weight = g.risk_weight and e.seniority_rank = g.seniority_rank

    union all

    select
        e.entry_id{{ with_group("g") }},
        w.risk_weight as gradient
    from risk_entry as e
    {%- if is_separate %}
    cross join input_group as g
    {%- endif %}
    inner join rule_weight as w on e.risk_class = w.risk_class and e.bucket = w.bucket
    where e.measure = 'notional'
),

multiplied as (
    select
        e.entry_id{{ with_group("n") }},
        e.risk_class,
        e.charge_measure as measure,
        e.bucket,
        e.name,
        n.amount,
        coalesce(g.gradient, 0) * p.capital_multiplier
        * case when e.measure in ('jtd', 'notional') then 1 else p.sbm_multiplier end as gradient
    from risk_net as n
    inner join risk_entry as e on n.entry_id = e.entry_id
    left join gradients as g on n.entry_id = g.entry_id{{ same_group("n", "g") }}
    cross join rule_parameter as p
    where n.portfolio = '(all)'
)

select
    *,
    amount * gradient as contribution
from multiplied

