-- The rows behind delta, vega and curvature. A positions sheet has sheets of its own.
select
    r.*,
    d.asset,
    coalesce(d.asset = 'Bond', false) as is_bond,
    case when exists (select 1 from input_fx_rate) then r.fx_rate end as rate,
    case when exists (select 1 from input_fx_rate) then r.effective_amount end as converted
from risk_row as r
left join input_girr_sensitivity as d on r.row_id = d.row_id
where (r.row_id >= 0 or r.measure = 'delta') and not r.is_left_out
