-- Every input amount with its place, and the effective amount that enters capital: in the reporting currency,
-- scaled for maturity if jump-to-default, and absolute if a residual-risk notional.
-- Grain: row_id, entry_id. Source: MAR21.4, MAR22.15, MAR23.8.
with amounts as (
    select
        r.rowid as row_id,
        r.key_id as entry_id,
        s.source_id,
        coalesce(r.source_row, r.rowid - s.first_row_id + s.first_row) as source_row,
        'amount' as source_column,
        {{ "r.by_value" if by_desk else "null::varchar as by_value" }}{{ with_group("r") }},
        r.maturity,
        r.amount,
        r.years_left
    from input_risk_record as r
    inner join input_source as s on r.rowid between s.first_row_id and s.last_row_id

    union all

    select
        row_id,
        entry_id,
        source_id,
        source_row,
        source_column,
        by_value{{ with_group() }},
        maturity,
        amount,
        years_left
    from risk_sheet_row
),

factors as (
    select
        a.*,
        e.* exclude (entry_id), -- noqa: RF02
        coalesce(x.rate, 1) as fx_rate,
        case
            when e.measure = 'jtd'
                then {{ year_fraction("a") }}
            else 1
        end as year_fraction
    from amounts as a
    left join risk_entry as e on a.entry_id = e.entry_id
    left join input_fx_rate as x on e.amount_currency = x.currency
    cross join rule_parameter as p
)

select
    s.file as source_file,
    s.sheet as source_sheet,
    c.letter || f.source_row as source_cell,
    f.*,
    case when f.measure = 'notional' then abs(f.amount) else f.amount end
    * f.year_fraction * f.fx_rate as effective_amount
from factors as f
left join input_source as s on f.source_id = s.source_id
left join input_column as c on f.source_id = c.source_id and f.source_column = c.column_name
