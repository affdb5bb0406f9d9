-- The parts of the medium correlation that depend on two cells alone. A workbook's matrix overrides the rulebook.
-- Grain: risk_class, measure, cell_a, cell_b. Source: MAR21.45-49, 21.54, 21.60, 21.68, 21.78, 21.83, 21.93-94.
-- Stored: small, and joined for every bucket.
with components as (
    select
        risk_class,
        measure,
        max(value) filter (where component = 'tenor') as between_tenors,
        max(value) filter (where component = 'tenor_decay') as tenor_decay,
        max(value) filter (where component = 'tenor_floor') as tenor_floor,
        max(nullif(value, 0)) filter (where component = 'tenor_rounding') as tenor_rounding,
        max(value) filter (where component = 'underlying_decay') as underlying_decay,
        max(value) filter (where component = 'location') as between_locations,
        string_agg(source, '; ' order by source) filter (where component != 'grade') as source
    from rule_correlation
    group by risk_class, measure
)

select
    a.risk_class,
    a.measure,
    a.cell as cell_a,
    b.cell as cell_b,
    case
        when a.tenor is null or b.tenor is null or a.tenor = b.tenor then 1
        else coalesce(
            sheet.value,
            k.between_tenors,
            k.tenor_rounding * round(
                greatest(k.tenor_floor, {{ decay("k.tenor_decay", "a.tenor", "b.tenor") }}) / k.tenor_rounding
            ),
            greatest(k.tenor_floor, {{ decay("k.tenor_decay", "a.tenor", "b.tenor") }})
        )
    end as tenor_correlation,
    case
        when a.underlying_tenor is null or b.underlying_tenor is null then 1
        else {{ decay("k.underlying_decay", "a.underlying_tenor", "b.underlying_tenor") }}
    end as underlying_correlation,
    coalesce(c.correlation, 1) as curve_correlation,
    c.name_correlation,
    coalesce(k.between_locations, 1) as location_correlation,
    coalesce(sheet.source, k.source) as tenor_source,
    c.source as curve_source,
    coalesce(a.tenor != b.tenor, false) as is_other_tenor
from rule_cell as a
inner join rule_cell as b using (risk_class, measure)
left join components as k using (risk_class, measure)
left join rule_curve_correlation as c
    on
        a.risk_class = c.risk_class and a.measure = c.measure and least(a.curve, b.curve) = least(c.curve_a, c.curve_b)
        and greatest(a.curve, b.curve) = greatest(c.curve_a, c.curve_b)
left join input_parameter as sheet
    on
        sheet.parameter = 'girr_correlation' and a.risk_class = 'GIRR' and a.measure = 'delta'
        and a.tenor = sheet.tenor_a and b.tenor = sheet.tenor_b
