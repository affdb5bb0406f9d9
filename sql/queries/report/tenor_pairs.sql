-- For the charge $1 $2, what each two tenors add to K_b squared.
select
    p.*,
    a.cell_label as label_a,
    b.cell_label as label_b,
    true as is_live,
    r.by_cell,
    r.by_name,
    r.by_location,
    if(p.cell_a = p.cell_b, 1, 2) as times,
    if(p.cell_a = p.cell_b, 1, 2) * (
        p.rho_same * p.product_same + p.rho_other_name * p.product_other_name
        + p.rho_other_location * p.product_other_location + p.rho_other_both * p.product_other_both
    ) as term
from sbm_cell_pair as p
inner join rule_rho as r using (risk_class, measure, rule_bucket, cell_a, cell_b, scenario)
left join rule_cell as a on p.risk_class = a.risk_class and p.measure = a.measure and p.cell_a = a.cell
left join rule_cell as b on p.risk_class = b.risk_class and p.measure = b.measure and p.cell_b = b.cell
where
    p.portfolio = getvariable('portfolio') and p.risk_class = $1 and p.measure = $2
    and p.bucket = coalesce(getvariable('bucket'), p.bucket)
order by
    list_position(['low', 'medium', 'high'], p.scenario),
    try_cast(p.bucket as integer), p.bucket, p.cell_a, p.cell_b
