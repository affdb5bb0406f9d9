-- The bucket that each word of a file stands for: one of the rulebook's own numbers, one of Basel's, or a sector.
-- A sector's bucket may depend on the grade of the row's rating.
-- Grain: risk_class, numbering, word, grade. Source: MAR21.51, 21.58, 21.62, 21.72, 21.81, MAR22.22.
-- Stored: it depends on the rules alone.
select
    risk_class,
    'own' as numbering,
    bucket as word,
    '' as grade,
    bucket,
    source
from rule_bucket

union all

select
    risk_class,
    'basel' as numbering,
    coalesce(nullif(basel_bucket, ''), bucket) as word,
    '' as grade,
    bucket,
    source
from rule_bucket
where takes_basel_number is distinct from false

union all

select
    risk_class,
    'sector' as numbering,
    sector as word,
    grade,
    bucket,
    source
from rule_sector
-- A row for any grade replaces those that an extended rulebook has for each.
qualify grade = '' or min(grade) over (partition by risk_class, sector) != ''
