-- The rating and the buckets of each issuer that the run holds, for `frtb diff`. A bucket goes by Basel's number.
select
    i.issuer_spelling,
    i.issuer,
    unnest(['rating', e.risk_class || ' bucket']) as what,
    unnest([i.rating, array_to_string(list_sort(list(distinct coalesce(nullif(b.basel_bucket, ''), b.bucket))), ', ')])
        as value
from risk_entry as e
inner join risk_issuer as i on e.is_known_issuer and e.name = i.issuer
inner join rule_bucket as b on e.risk_class = b.risk_class and e.bucket = b.bucket
group by i.issuer_spelling, i.issuer, i.rating, e.risk_class
