-- Pairs of CSR buckets whose workbook rows all carry the same Sector text. Their sector correlation is 1.
-- Grain: portfolio, netting_group, bucket, other_bucket. Source: the workbook rules, which here depart from MAR21.57.
with sectors as (
    select
        m.portfolio,
        r.netting_group,
        r.bucket,
        lower(coalesce(r.sector, '')) as sector
    from input_csr_sensitivity as r
    inner join risk_membership as m on r.by_value is not distinct from m.by_value
    cross join rule_parameter as p
    where p.parameter_sheets
),

uniform as (
    select
        portfolio,
        netting_group,
        bucket,
        min(sector) as sector
    from sectors
    group by portfolio, netting_group, bucket
    having min(sector) = max(sector) and min(sector) != ''
)

select
    b.portfolio,
    b.netting_group,
    'CSR_NS' as risk_class,
    b.bucket,
    c.bucket as other_bucket,
    b.sector
from uniform as b
inner join uniform as c
    on b.portfolio = c.portfolio and b.netting_group = c.netting_group and b.sector = c.sector and b.bucket != c.bucket
