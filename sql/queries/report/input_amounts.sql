-- The rows behind delta, vega and curvature. A positions sheet has sheets of its own.
select
    r.*,
    d.asset,
    coalesce(d.asset = 'Bond', false) as is_bond,
    case when exists (select 1 from input_fx_rate) then r.fx_rate end as rate,
    r.effective_amount as converted,
    case when r.measure = 'curvature_up' then c.pnl_up else c.pnl_down end as pnl,
    case when c.pnl_up is null then null when r.measure = 'curvature_up' then c.shock else -c.shock_down end as shock,
    case when c.pnl_up is not null then coalesce(c.stated_delta, c.delta) end as delta,
    case when c.pnl_up is not null and c.stated_delta is not null then c.unit_divisor end as delta_divisor
from risk_row as r
left join input_girr_sensitivity as d on r.row_id = d.row_id
left join risk_cvr as c on r.row_id = c.row_id
where
    ({{ is_of_risk_table("r.row_id") }} or r.measure = 'delta') and not r.is_left_out
    and {{ in_portfolio("r.by_value") }}
