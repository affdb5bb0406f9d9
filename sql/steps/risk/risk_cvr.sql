-- Both CVRs of each curvature row, as stated or from its shocked values, in the row's own currency. A row that
-- takes its trade's deltas takes them as adjusted, unless it is adjusted itself.
-- Grain: row_id. Source: MAR21.5(2), MAR21.98-99.
-- Stored: so that deltas are matched once. Only with: input_operand.
with matched as (
    select
        m.row_id,
        count(*) as delta_rows,
        exact_sum(r.amount / coalesce(t.unit_divisor, 1) * coalesce(t.rate, 1)) as unadjusted_delta,
        exact_sum(
            r.amount / coalesce(t.unit_divisor, 1) * coalesce(t.rate, 1)
            * case when own.row_id is null then coalesce(j.factor, 1) else 1 end
        ) as delta
    from risk_delta_match as m
    inner join input_risk_record as r on m.delta_row_id = r.rowid
    left join risk_treatment as t on m.delta_key_id = t.entry_id
    left join risk_adjustment as j on m.delta_row_id = j.row_id
    left join risk_adjustment as own on m.row_id = own.row_id
    group by m.row_id
),

operands as (
    select
        o.row_id,
        o.key_id,
        o.source_id,
        o.source_row,
        o.cvr_up as stated_up,
        o.cvr_down as stated_down,
        o.pnl_up,
        o.pnl_down,
        o.delta as stated_delta,
        t.unit,
        t.unit_divisor,
        m.delta_rows,
        coalesce(o.delta / coalesce(t.unit_divisor, 1), m.delta / coalesce(t.rate, 1), 0) as delta,
        s.rule_shock,
        s.relieved_shock,
        case when o.shock is null then s.shock_source end as shock_source,
        coalesce(o.shock, s.rule_shock) as shock,
        coalesce(o.shock_down, o.shock, s.rule_shock) as shock_down,
        nullif(m.delta - m.unadjusted_delta, 0) / coalesce(t.rate, 1) as delta_adjustment
    from input_operand as o
    inner join risk_shock as s on o.key_id = s.key_id
    left join risk_treatment as t on o.key_id = t.entry_id
    left join matched as m on o.row_id = m.row_id
)

select
    *,
    coalesce(stated_up, {{ cvr("pnl_up", "shock", "delta") }}) as cvr_up,
    coalesce(stated_down, {{ cvr("pnl_down", "-shock_down", "delta") }}) as cvr_down
from operands
