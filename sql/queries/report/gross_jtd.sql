-- Each jump-to-default row with the operands of its scaled amount.
select
    r.* replace (e.risk_weight as risk_weight, e.name as name),
    e.seniority_rank,
    nullif(r.fx_rate, 1) as rate,
    {{ years_to("r") }} as years,
    h.security,
    h.long_short,
    h.lgd,
    h.notional,
    h.market_value,
    h.pnl,
    h.jtd_before_floor
from risk_row as r
inner join drc_position as e on r.entry_id = e.entry_id and r.netting_group = e.netting_group and e.portfolio = '(all)'
left join drc_gross_jtd as h on r.row_id = h.row_id
cross join rule_parameter as p
