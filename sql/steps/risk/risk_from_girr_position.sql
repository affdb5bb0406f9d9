-- A curvature sheet as risk-table rows: each position's loss under each shock, and each Bond row's delta term.
-- A delta term counts only in the portfolios that hold positions in its currency; by_value is the lowest of them.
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
        v.currency,
        v.netting_group,
        m.portfolio
    from input_girr_position as v
    inner join risk_membership as m on v.by_value is not distinct from m.by_value
),

bonds as (
    select
        d.row_id,
        d.currency,
        d.netting_group,
        m.portfolio
    from input_girr_sensitivity as d
    inner join risk_membership as m on d.by_value is not distinct from m.by_value
    where d.asset = 'Bond'
),

-- A portfolio's name begins with that of each one above it, so the last name is the lowest.
counted as (
    select
        b.row_id,
        max(nullif(b.portfolio, '(all)')) as by_value
    from bonds as b
    inner join held using (currency, portfolio, netting_group)
    group by b.row_id
)

select
    v.row_id,
    v.source_id,
    v.source_row,
    v.by_value,
    v.netting_group,
    s.price_column as source_column,
    'GIRR' as risk_class,
    s.measure,
    v.currency as bucket,
    -- The delta term is on the Bond rows, below.
    {{ cvr("case when s.direction = 1 then v.value_up else v.value_down end - v.value_base", "s.direction", "0") }} as amount,
    v.amount_currency,
    v.given_bucket
from sbm_position_value as v
cross join sides as s

union all

select
    d.row_id,
    d.source_id,
    d.source_row,
    desk.by_value,
    d.netting_group,
    'sensitivity' as source_column,
    'GIRR' as risk_class,
    s.measure,
    d.currency as bucket,
    {{ delta_term("s.direction * p.girr_curvature_shock", "d.sensitivity") }} as amount,
    d.amount_currency,
    d.given_bucket
from input_girr_sensitivity as d
inner join counted as desk on d.row_id = desk.row_id
cross join sides as s
cross join rule_parameter as p
