-- The buckets that have a correlation between tenors of their own in this run.
-- Grain: risk_class, measure, rule_bucket. Source: the paragraphs of rule_bucket_tenor.
-- Stored: it depends on the rules alone.
select
    t.risk_class,
    t.measure,
    t.bucket as rule_bucket,
    t.correlation,
    t.source
from rule_bucket_tenor as t
left join rule_setting as s on t.setting = s.key
where t.setting = '' or s.value = 'true'
