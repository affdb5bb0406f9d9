-- What deserves a second look in rows whose amount was worked out: an unusual shock, a delta that was not found, and a
-- jump-to-default amount that was held at 0.
-- Grain: one row a finding. Source: MAR21.5, MAR21.98-99, MAR22.11.
with shocked as (
    select
        c.*,
        e.risk_class
    from risk_cvr as c
    inner join risk_entry as e on c.key_id = e.entry_id
    where c.pnl_up is not null and not e.is_left_out
)

select
    'curvature-shock' as code,
    source_id,
    source_row,
    'shock' as column_name,
    printf('the stated shock %g is used; the rulebook has %g', shock, rule_shock)
    || coalesce(printf(', or %g with relief', relieved_shock), '') as message
from shocked
where abs(shock / rule_shock - 1) > 0.01 and coalesce(abs(shock / relieved_shock - 1) > 0.01, true)

union all

select
    'curvature-shock' as code,
    source_id,
    source_row,
    'shock_down' as column_name,
    printf('the downward shock %g is used, though the upward one is %g', shock_down, shock) as message
from shocked
where abs(shock_down / shock - 1) > 0.01 and not (shock_down < shock and risk_class like 'CSR%')

union all

select
    'curvature-without-delta' as code,
    source_id,
    source_row,
    'delta' as column_name,
    'delta is blank, and the trade has no delta row for this underlying; a delta of 0 is taken' as message
from shocked
where stated_delta is null and delta_rows is null

union all

select distinct
    'jtd-floored' as code,
    j.source_id,
    j.source_row,
    'market_value' as column_name,
    printf(
        'LGD x notional + P&L is %.2f, and is held at 0; for a derivative, give jtd_pnl and no market_value',
        j.jtd_before_floor
    ) as message
from risk_jtd as j
inner join risk_entry as e on j.key_id = e.entry_id
where j.gross_jtd != j.jtd_before_floor and e.rating is distinct from 'defaulted'
