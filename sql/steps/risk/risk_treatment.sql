-- What is done to the amounts of each entry that needs anything: its unit, its FX rate, the divisor of an FX cross, and
-- whether it is scaled for maturity or taken without its sign. On a curvature row the unit is that of its delta.
-- Grain: entry_id. Source: MAR21.19-25, MAR21.98, MAR22.15, MAR23.8.
with keys as (
    select
        *,
        case
            when measure = 'delta' and curve = 'repo' then 'repo'
            when measure = 'curvature' then 'delta'
            else measure
        end as measure_of_unit
    from input_key
),

entries as (
    select
        k.key_id as entry_id,
        k.measure,
        k.amount_currency,
        coalesce(k.unit, d.unit) as unit,
        k.is_fx_cross
    from keys as k
    left join input_unit as d on k.risk_class = d.risk_class and k.measure_of_unit = d.measure

    union all by name

    select
        entry_id,
        measure,
        amount_currency
    from risk_sheet_row
),

treated as (
    select
        e.entry_id,
        u.unit,
        u.divisor as unit_divisor,
        u.needs_volatility,
        u.source as unit_source,
        x.rate,
        case when e.is_fx_cross and p.fx_curvature_divisor = 1 then p.fx_cross_divisor end as cross_divisor,
        e.measure = 'jtd' as is_scaled,
        e.measure = 'notional' as is_absolute
    from entries as e
    left join rule_unit as u on e.unit = u.unit
    left join input_fx_rate as x on e.amount_currency = x.currency
    cross join rule_parameter as p
)

select * from treated
where is_scaled or is_absolute or coalesce(unit_divisor, rate, cross_divisor) is not null
