-- The bucket of an old key `k` under rules that number their buckets differently.
select coalesce(min(n.number), k.given_bucket) as bucket
from new_number as n
where
    k.numbering = 'own' and n.risk_class = k.risk_class and n.bucket = k.bucket
    and not exists (
        select 1 from {{ keys }} as same
        where same.risk_class = k.risk_class and same.given_bucket = k.given_bucket and same.name = k.name
    )
