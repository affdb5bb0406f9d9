-- Every open cell of every template, with 0 where there is no position. A row with no class is the total.
-- Grain: template, row_code, column_code. Source: Regulation 2021/453 Annexes I and II, DIS50.
select
    r.template,
    r.row_code,
    c.column_code,
    r.label as row_label,
    c.heading || ': ' || c.label as column_label,
    coalesce(exact_sum(f.value), 0) as value,
    r.position as row_position,
    c.position as column_position
from input_template_row as r
inner join input_template_column as c
    on r.template = c.template and list_contains(string_split(c.open_for, ' '), r.kind)
left join return_figure as f
    on
        c.figure = f.figure and (r.risk_class is null or r.risk_class = f.risk_class)
        and (r.bucket is null or r.bucket = f.bucket)
group by r.template, r.row_code, c.column_code, r.label, c.heading, c.label, r.position, c.position
