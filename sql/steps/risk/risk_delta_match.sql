-- The delta rows that each curvature row with a blank delta takes: those of its trade, class and name, or for GIRR and
-- FX its currency, within one date, desk and group. Factors that have no curvature are not taken.
-- Grain: row_id, delta_row_id. Source: MAR21.5(2).
with trade_rows as (
    select
        t.*,
        k.risk_class,
        k.measure,
        case when k.numbering = 'currency' then k.bucket else k.name end as underlying
    from input_trade as t
    inner join input_key as k on t.key_id = k.key_id
    anti join rule_exclusion as x on k.risk_class = x.risk_class and x.measure = 'curvature' and k.curve = x.curve
)

select
    c.row_id,
    d.row_id as delta_row_id,
    d.key_id as delta_key_id,
    c.trade
from trade_rows as c
inner join trade_rows as d using (trade, risk_class, underlying)
where
    c.measure = 'curvature' and d.measure = 'delta' and c.day is not distinct from d.day
    and c.by_value is not distinct from d.by_value and c.netting_group is not distinct from d.netting_group
