-- Each jump-to-default row with the operands of its scaled amount.
select
    r.* replace (e.risk_weight as risk_weight, e.name as name),
    e.seniority_rank,
    nullif(r.fx_rate, 1) as rate,
    {{ years_to("r") }} as years,
    h.security,
    coalesce(
        h.long_short,
        case
            when j.lgd is null then null
            when j.notional > 0 then 'long'
            when j.notional < 0 then 'short'
            else 'neither'
        end
    ) as long_short,
    h.row_id is not null as is_holding,
    coalesce(h.lgd, j.lgd) as lgd,
    coalesce(h.notional, j.notional) as notional,
    coalesce(h.market_value, j.market_value) as market_value,
    coalesce(h.pnl, j.pnl) as pnl,
    coalesce(h.jtd_before_floor, case when j.lgd is not null then j.jtd_before_floor end) as jtd_before_floor
from risk_row as r
inner join drc_position as e
    on r.entry_id = e.entry_id and r.netting_group = e.netting_group and e.portfolio = getvariable('portfolio')
left join drc_gross_jtd as h on r.row_id = h.row_id
left join risk_jtd as j on r.row_id = j.row_id
cross join rule_parameter as p
where
    {{ in_portfolio("r.by_value") }}
