-- A factor with two weights has two rows. An "other" bucket adds up each factor's size, so its first row shows that.
with weighted as (
    select
        w.*,
        c.cell_label,
        b.aggregation = 'correlated' as is_correlated
    from sbm_weighted_sensitivity as w
    left join rule_cell as c using (risk_class, measure, cell)
    left join rule_bucket as b on w.risk_class = b.risk_class and w.rule_bucket = b.bucket
    where w.portfolio = getvariable('portfolio')
)

select * from weighted
where is_correlated is not false

union all by name

select
    *,
    case
        when row_number() over (factor order by rating, stated_weight) = 1
            then abs(sum(weighted_sensitivity) over factor)
    end as absolute
from weighted
where not is_correlated
window factor as (partition by netting_group, risk_class, measure, bucket, name, location, cell)
