-- Positions that deserve a second look: a market value so small that it is a swap's own, and shares with a maturity
-- that only a derivative may have.
-- Grain: one row a finding. Source: MAR22.11, MAR22.14, MAR22.16.
-- Stored: so that it runs beside the calculation, not after it. Only with: input_operand or input_holding.
with positions as (
    select
        j.source_id,
        j.source_row,
        j.notional,
        j.market_value,
        e.rating,
        e.risk_weight,
        e.seniority,
        r.maturity,
        r.years_left
    from risk_jtd as j
    inner join risk_entry as e on j.key_id = e.given_entry_id
    inner join input_risk_record as r on j.row_id = r.rowid
    -- One that is held at 0 has a warning already.
    where e.risk_class = 'DRC_NS' and j.gross_jtd = j.jtd_before_floor

    union all by name

    select
        source_id,
        source_row,
        notional,
        market_value,
        rating,
        risk_weight
    from input_holding
)

select distinct
    'warning' as level,
    'value-of-a-swap' as code,
    source_id,
    source_row,
    'market_value' as column_name,
    printf('market_value is %.2g%% of the notional, which no sound bond is; ', abs(100 * market_value / notional))
    || 'for a derivative, give its bond-equivalent value, or in a risk table its jtd_pnl' as message
from positions
where
    abs(market_value) < 0.05 * abs(notional) and coalesce(rating, '') not in ('CCC', 'defaulted')
    and coalesce(risk_weight, 0) < (
        select coalesce(min(w.risk_weight), 1) from rule_rating as w
        where w.rating = 'CCC'
    )

union all

select
    n.level,
    n.code,
    s.source_id,
    min(s.source_row) as source_row,
    'maturity' as column_name,
    printf('this equity position has under a year left; %s (%s)', n.message, n.paragraph) as message
from positions as s
inner join rule_notice_today as n on n.code = 'equity-maturity' and s.seniority = n.value
cross join rule_parameter as p
-- Three months may be 92 days.
where
    s.notional is null and {{ years_to("s") }}
    between p.drc_maturity_floor + 0.01 and p.drc_horizon - 0.01
group by all
