-- A Bond's delta enters curvature where its currency has positions. The steps see to that within a candidate. These
-- are the terms between the two: a candidate's Bonds where only the book has positions, and the reverse.
with own_positions as (
    select distinct
        by_value,
        netting_group,
        currency
    from input_girr_position
),

bonds as (
    select d.*
    from input_girr_sensitivity as d
    semi join {{ base }}.input_girr_position using (netting_group, currency)
    anti join own_positions using (by_value, netting_group, currency)

    union all by name

    select d.* replace (own.by_value as by_value)
    from own_positions as own
    anti join {{ base }}.input_girr_position using (netting_group, currency)
    inner join {{ base }}.input_girr_sensitivity as d using (netting_group, currency)
)

select
    -row_number() over () as entry_id,
    b.row_id,
    b.by_value,
    b.netting_group,
    'GIRR' as risk_class,
    s.measure,
    b.currency as bucket,
    '' as name,
    '' as curve,
    b.amount_currency,
    {{ delta_term("s.direction * p.girr_curvature_shock", "b.sensitivity") }} as amount
from bonds as b
cross join (values ('curvature_up', 1), ('curvature_down', -1)) as s (measure, direction)
cross join rule_parameter as p
where b.asset = 'Bond'
