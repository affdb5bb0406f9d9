-- What deserves a second look in rows whose amount was worked out: an unusual shock, a delta that was not found, and a
-- jump-to-default amount that was held at 0.
-- Grain: one row a finding. Source: MAR21.5, MAR21.98-99, MAR22.11.
-- Stored: so that a run with no operands does not plan it. Only with: input_operand.
with shocked as (
    select
        c.*,
        e.risk_class,
        e.bucket,
        e.name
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
    'curvature-shock' as code,
    s.source_id,
    s.source_row,
    'shock' as column_name,
    printf('shock is blank, so %g is taken, since the constituents put this index in bucket %s; ', s.shock, s.bucket)
    || 'give the shock that was used' as message
from shocked as s
semi join risk_index as x
    on s.risk_class = x.risk_class and s.name = x.index_name and s.bucket = x.bucket and x.bucket = x.largest_bucket
semi join input_key as k on s.key_id = k.key_id and k.bucket = 'index'
where s.shock_source is not null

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
