-- The two parts of the medium delta correlation between buckets. A workbook's sheet overrides the rulebook.
-- Grain: risk_class, rule_bucket, other_rule_bucket. Source: MAR21.50, 21.57, 21.61, 21.70, 21.80, 21.85, 21.89.
select
    b.risk_class,
    b.bucket as rule_bucket,
    c.bucket as other_rule_bucket,
    case when b.grade != '' and c.grade != '' and b.grade != c.grade then grade.value else 1 end as grade_correlation,
    coalesce(sheet.value, g.gamma) as sector_correlation,
    sheet.value is not null as is_from_sheet,
    coalesce(sheet.source, g.source) as gamma_source
from rule_bucket as b
inner join rule_bucket as c on b.risk_class = c.risk_class and (b.bucket != c.bucket or b.bucket = '*')
left join rule_gamma as g
    on
        b.risk_class = g.risk_class and least(b.gamma_group, c.gamma_group) = least(g.group_a, g.group_b)
        and greatest(b.gamma_group, c.gamma_group) = greatest(g.group_a, g.group_b)
left join rule_correlation as grade on b.risk_class = grade.risk_class and grade.component = 'grade'
left join input_parameter as sheet
    on sheet.parameter = lower(b.risk_class) || '_gamma' and b.bucket = sheet.bucket_a and c.bucket = sheet.bucket_b
where b.gamma_group != ''
