-- Gross jump-to-default of each risk-table row that gives a position. A securitisation has no LGD and no limit at 0,
-- and a share with no notional loses its market value.
-- Grain: row_id. Source: MAR22.11-12, MAR22.14, MAR22.27, MAR22.36-37.
-- Stored: every reader of an amount would plan it anew. Only with: input_operand.
with positions as (
    select
        o.row_id,
        o.key_id,
        o.source_id,
        o.source_row,
        case when c.has_seniority and o.notional is not null then coalesce(o.lgd, s.lgd) end as lgd,
        o.notional,
        o.market_value,
        coalesce(o.jtd_pnl, o.market_value - o.notional) as pnl
    from input_operand as o
    inner join input_key as k on o.key_id = k.key_id
    left join rule_drc_class as c on k.risk_class = c.risk_class
    left join rule_seniority as s on k.seniority = s.seniority
    where k.measure = 'jtd'
),

losses as (
    select
        *,
        coalesce({{ loss_on_default("lgd", "notional", "pnl") }}, market_value, notional + pnl) as jtd_before_floor
    from positions
)

select
    *,
    {{ floored("jtd_before_floor", "lgd is not null and notional > 0", "lgd is not null and notional < 0") }} as gross_jtd
from losses
