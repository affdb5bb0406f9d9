-- The delta and vega weight of every cell before relief. A workbook's weight sheet overrides the rulebook.
-- Grain: risk_class, measure, rule_bucket, cell. Source: MAR21.42-87, MAR21.92.
select
    c.risk_class,
    c.measure,
    w.bucket as rule_bucket,
    c.cell,
    c.curve,
    c.tenor,
    coalesce(sheet.value, w.risk_weight) as risk_weight,
    coalesce(sheet.source, w.source) as weight_source
from rule_cell as c
inner join rule_weight as w
    on c.risk_class = w.risk_class and w.curve in ('', c.curve) and (w.tenor is null or c.tenor = w.tenor)
left join input_parameter as sheet
    on sheet.parameter = 'girr_weight' and c.risk_class = 'GIRR' and c.tenor = sheet.tenor_a
where c.measure = 'delta'

union all

select
    c.risk_class,
    c.measure,
    b.bucket as rule_bucket,
    c.cell,
    c.curve,
    c.tenor,
    coalesce(b.vega_weight, least(p.vega_risk_weight * sqrt(b.vega_horizon / p.vega_base_horizon), p.vega_weight_cap))
        as risk_weight,
    case
        when b.vega_paragraph = '' then b.source
        else printf(
            '%s (%s)', regexp_extract(b.source, '^.*?, row [0-9]+'),
            concat_ws('; mark: ', b.vega_paragraph, nullif(b.vega_mark, ''))
        )
    end as weight_source
from rule_cell as c
inner join rule_bucket as b on c.risk_class = b.risk_class
cross join rule_parameter as p
where c.measure = 'vega'
