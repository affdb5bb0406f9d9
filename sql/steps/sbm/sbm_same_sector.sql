-- Pairs of CSR buckets whose workbook rows all carry the same Sector text. Their sector correlation is 1.
-- Grain: portfolio, bucket, other_bucket. Source: the workbook rules, which here depart from MAR21.57.
with sectors as (
    select
        unnest({{ portfolios_of("r") }}) as portfolio{{ with_group("r") }},
        r.bucket,
        lower(coalesce(r.sector, '')) as sector
    from input_csr_sensitivity as r
    cross join rule_parameter as p
    where p.parameter_sheets
),

uniform as (
    select
        portfolio{{ with_group() }},
        bucket,
        min(sector) as sector
    from sectors
    group by portfolio{{ by_group() }}, bucket
    having min(sector) = max(sector) and min(sector) != ''
)

select
    b.portfolio{{ with_group("b") }},
    'CSR_NS' as risk_class,
    b.bucket,
    c.bucket as other_bucket,
    b.sector
from uniform as b
inner join uniform as c on b.portfolio = c.portfolio{{ same_group("b", "c") }} and b.sector = c.sector and b.bucket != c.bucket
