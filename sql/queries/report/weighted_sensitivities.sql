-- A factor with two weights has two rows. An "other" bucket adds up each factor's size, so its first row shows that.
select
    w.*,
    c.cell_label,
    case
        when b.aggregation != 'correlated' and row_number() over (factor order by w.rating, w.stated_weight) = 1
            then abs(sum(w.weighted_sensitivity) over factor)
    end as absolute
from sbm_weighted_sensitivity as w
left join rule_cell as c using (risk_class, measure, cell)
left join rule_bucket as b on w.risk_class = b.risk_class and w.rule_bucket = b.bucket
where w.portfolio = '(all)'
window factor as (partition by w.netting_group, w.risk_class, w.measure, w.bucket, w.name, w.location, w.cell)
