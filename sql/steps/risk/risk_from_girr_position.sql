-- A curvature sheet as risk-table rows: each position's loss under each shock, and each Bond row's delta term.
-- A delta term counts in its desk only where that desk holds positions in the currency.
-- Grain: row_id, measure. Source: MAR21.5, MAR21.99.
with sides as (
    select
        'curvature_up' as measure,
        'price_up' as price_column,
        1 as direction
    union all
    select
        'curvature_down' as measure,
        'price_down' as price_column,
        -1 as direction
),

held as (
    select distinct
        currency,
        by_value
    from input_girr_position
)

select
    v.row_id,
    v.source_id,
    v.source_row,
    v.by_value,
    s.price_column as source_column,
    'GIRR' as risk_class,
    s.measure,
    v.currency as bucket,
    v.value_base - case when s.direction = 1 then v.value_up else v.value_down end as amount
from sbm_position_value as v
cross join sides as s

union all

select
    d.row_id,
    d.source_id,
    d.source_row,
    desk.by_value,
    'sensitivity' as source_column,
    'GIRR' as risk_class,
    s.measure,
    d.currency as bucket,
    s.direction * p.girr_curvature_shock * d.sensitivity as amount
from input_girr_sensitivity as d
left join held as desk on d.currency = desk.currency and d.by_value = desk.by_value
cross join sides as s
cross join rule_parameter as p
where d.asset = 'Bond' and d.currency in (select held.currency from held)
