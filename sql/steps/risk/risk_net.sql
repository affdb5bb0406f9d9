-- The effective amounts of risk_row summed by entry, for the whole portfolio and each desk in one pass.
-- Grain: portfolio, entry_id. Source: MAR21.4, MAR22.15, MAR23.8.
-- Stored: the only step that capital needs which grows with the rows.
with adjusted_keys as (
    select
        key_id,
        measure
    from input_risk_key
    where measure in ('jtd', 'notional')
),

{{ "desk_totals" if is_nested else "key_totals" }} as (
    select
        {{ "coalesce(r.by_value, '(all)')" if by_desk else "'(all)'" }} as portfolio{{ with_group("r") }},
        r.key_id,
        count(*) as row_count,
        exact_sum(
            case k.measure
                when 'jtd'
                    then r.amount * {{ year_fraction("r") }}
                when 'notional' then abs(r.amount)
                else r.amount
            end
        ) as amount
    from input_risk_record as r
    left join adjusted_keys as k on r.key_id = k.key_id
    cross join rule_parameter as p
    group by r.key_id{{ by_group("r") }}{{ ", r.by_value" if is_nested else ", rollup (r.by_value)" if by_desk }}
),
{%- if is_nested %}

in_each_level as (
    select
        t.* exclude (portfolio), -- noqa: RF02
        unnest(tree.path) as portfolio
    from desk_totals as t
    left join input_portfolio as tree on t.portfolio = tree.portfolio
),

key_totals as (
    select
        portfolio{{ with_group() }},
        key_id,
        sum(row_count)::bigint as row_count,
        exact_sum(amount) as amount
    from in_each_level
    group by portfolio{{ by_group() }}, key_id
),
{%- endif %}

rates as (
    select
        k.key_id,
        x.rate
    from input_risk_key as k
    inner join input_fx_rate as x on k.amount_currency = x.currency
),

sheet_rows as (
    select
        unnest({{ portfolios_of("r") }}) as portfolio{{ with_group("r") }},
        r.entry_id,
        case
            when r.measure = 'jtd'
                then r.amount * {{ year_fraction("r") }}
            else r.amount
        end as amount
    from risk_sheet_row as r
    cross join rule_parameter as p
)

select
    t.portfolio{{ with_group("t") }},
    t.key_id as entry_id,
    t.row_count,
    t.amount * coalesce(x.rate, 1) as amount
from key_totals as t
left join rates as x on t.key_id = x.key_id

union all

select
    portfolio{{ with_group() }},
    entry_id,
    1 as row_count,
    amount
from sheet_rows
where portfolio is not null
