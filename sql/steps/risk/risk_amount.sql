-- What each input amount adds to its entry. The standard amount is in the standard's unit. The effective amount is also
-- in the reporting currency, scaled for maturity if it is jump-to-default, and without its sign if it is a
-- residual-risk notional. An adjustment multiplies it last. risk_row and risk_net both read this.
-- Grain: row_id, entry_id. Source: MAR21.4, MAR21.19-25, MAR21.98, MAR22.15, MAR23.8.
with worked_out as (
    select
        row_id,
        key_id,
        unnest([key_id, {{ downward_entry("key_id") }}]) as entry_id,
        unnest(case when pnl_up is null then ['cvr_up', 'cvr_down'] else ['pnl_up', 'pnl_down'] end) as source_column,
        unnest([cvr_up, cvr_down]) as amount,
        unnest([shock * delta_adjustment, -shock_down * delta_adjustment]) as from_adjusted_delta
    from risk_cvr

    union all by name

    select
        row_id,
        key_id,
        key_id as entry_id,
        case when lgd is null and market_value is not null then 'market_value' else 'notional' end as source_column,
        gross_jtd as amount
    from risk_jtd
),

volatilities as (
    select * from input_operand
    where volatility is not null
),

amounts as (
    select
        r.rowid as row_id,
        r.key_id as entry_id,
        r.key_id,
        r.source_row,
        'amount' as source_column,
        r.by_value,
        r.netting_group,
        r.maturity,
        r.years_left,
        r.amount,
        v.volatility
    from input_risk_record as r
    left join volatilities as v on r.rowid = v.row_id
    where r.amount is not null

    union all by name

    select
        w.*,
        r.source_row,
        r.by_value,
        r.netting_group,
        r.maturity,
        r.years_left
    from worked_out as w
    inner join input_risk_record as r on w.row_id = r.rowid

    union all by name

    select
        row_id,
        entry_id,
        entry_id as key_id,
        source_row,
        source_column,
        by_value,
        netting_group,
        maturity,
        years_left,
        amount
    from risk_sheet_row
),

factors as (
    select
        a.* exclude (key_id) replace (coalesce(a.netting_group, '(all)') as netting_group), -- noqa: RF02
        t.is_absolute,
        case when a.source_column = 'amount' then t.unit_divisor end as unit_divisor,
        t.cross_divisor,
        j.line as adjustment_line,
        j.factor as adjustment_factor,
        t.needs_volatility,
        coalesce(t.rate, 1) as fx_rate,
        case
            when t.is_scaled is not true then 1
            when a.maturity is null and a.years_left is null then greatest(p.drc_horizon, p.drc_maturity_floor)
            else {{ year_fraction("a") }}
        end as year_fraction
    from amounts as a
    left join risk_treatment as t on a.key_id = t.entry_id
    left join risk_adjustment as j on a.row_id = j.row_id
    cross join rule_parameter as p
),

converted as (
    select
        * exclude (needs_volatility),
        amount / coalesce(unit_divisor, cross_divisor, 1)
        * case when needs_volatility then coalesce(volatility, error('no volatility')) else 1 end as standard_amount
    from factors
)

select
    * exclude (is_absolute, from_adjusted_delta),
    case
        when is_absolute then abs(standard_amount)
        else standard_amount - coalesce(from_adjusted_delta / coalesce(cross_divisor, 1), 0)
    end * year_fraction * fx_rate as unadjusted_amount,
    case when is_absolute then abs(standard_amount) else standard_amount end * year_fraction * fx_rate
    * coalesce(case when is_absolute then abs(adjustment_factor) else adjustment_factor end, 1) as effective_amount
from converted
