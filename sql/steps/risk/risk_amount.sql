-- What each input amount adds to its entry. This effective amount is in the reporting currency, scaled for maturity
-- if it is jump-to-default, and without its sign if it is a residual-risk notional. risk_row and risk_net both read it.
-- Grain: row_id, entry_id. Source: MAR21.4, MAR22.15, MAR23.8.
with amounts as (
    select
        rowid as row_id,
        key_id as entry_id,
        source_row,
        'amount' as source_column,
        by_value,
        netting_group,
        maturity,
        years_left,
        amount
    from input_risk_record

    union all

    select
        row_id,
        entry_id,
        source_row,
        source_column,
        by_value,
        netting_group,
        maturity,
        years_left,
        amount
    from risk_sheet_row
),

-- Most entries need nothing done to them, and leaving those out keeps the join small.
treated as (
    select
        e.entry_id,
        e.measure = 'jtd' as is_scaled,
        e.measure = 'notional' as is_absolute,
        x.rate
    from risk_entry as e
    left join input_fx_rate as x on e.amount_currency = x.currency
    where e.measure in ('jtd', 'notional') or x.rate is not null
),

factors as (
    select
        a.* replace (coalesce(a.netting_group, '(all)') as netting_group),
        t.is_absolute,
        coalesce(t.rate, 1) as fx_rate,
        case
            when t.is_scaled
                then {{ year_fraction("a") }}
            else 1
        end as year_fraction
    from amounts as a
    left join treated as t on a.entry_id = t.entry_id
    cross join rule_parameter as p
)

select
    * exclude (is_absolute),
    case when is_absolute then abs(amount) else amount end * year_fraction * fx_rate as effective_amount
from factors
