-- Cells: the part of a risk factor other than its name and location.
-- Grain: risk_class, measure, cell. Source: MAR21.8-14.
-- Stored: most delta and vega steps join it.
select
    c.risk_class,
    c.measure,
    row_number() over (
        partition by c.risk_class, c.measure
        order by c.is_default desc, c.curve asc, t.tenor asc, u.tenor asc
    )::integer as cell,
    c.curve,
    t.tenor,
    u.tenor as underlying_tenor,
    concat_ws(
        ' ',
        nullif(c.curve, ''),
        printf('%gY', t.tenor),
        printf('on %gY', u.tenor)
    ) as cell_label
from rule_curve as c
left join rule_tenor as t on c.risk_class = t.risk_class and c.measure = t.measure and c.has_tenor
left join rule_tenor as u on c.risk_class = u.risk_class and c.measure = u.measure and c.has_underlying_tenor
