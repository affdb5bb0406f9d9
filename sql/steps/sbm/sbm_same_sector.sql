-- Pairs of CSR buckets whose workbook rows all carry the same Sector text. Their sector correlation is 1.
-- Grain: portfolio, bucket, other_bucket. Source: the workbook rules, which here depart from MAR21.57.
with sectors as (
    select
        unnest(['(all)', r.by_value]) as portfolio,
        r.bucket,
        lower(coalesce(r.sector, '')) as sector
    from input_csr_sensitivity as r
    cross join rule_parameter as p
    where p.parameter_sheets
),

uniform as (
    select
        portfolio,
        bucket,
        min(sector) as sector
    from sectors
    group by portfolio, bucket
    having min(sector) = max(sector) and min(sector) != ''
)

select
    b.portfolio,
    'CSR_NS' as risk_class,
    b.bucket,
    c.bucket as other_bucket,
    b.sector
from uniform as b
inner join uniform as c on b.portfolio = c.portfolio and b.sector = c.sector and b.bucket != c.bucket
