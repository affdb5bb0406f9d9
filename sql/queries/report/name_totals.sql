-- The weighted sensitivities of the charge $1 $2, by name, by location and by both.
select
    t.*,
    c.cell_label,
    true as is_live,
    if(t.shared = 'both', 'name and location', t.shared) as "over" -- noqa: RF06
from sbm_cell_total as t
left join rule_cell as c using (risk_class, measure, cell)
where
    t.portfolio = getvariable('portfolio') and t.risk_class = $1 and t.measure = $2 and t.shared != 'bucket'
    and t.bucket = coalesce(getvariable('bucket'), t.bucket)
order by try_cast(t.bucket as integer), t.bucket, t.shared, t.name, t.location
