-- In the charges that a candidate touches, the book's buckets that it leaves as they are.
with buckets as (
    select b.* replace (c.portfolio as portfolio)
    from own_charge as c
    inner join {{ base }}.sbm_bucket as b using (netting_group, risk_class, measure)
    where b.portfolio = '(all)'
)

select b.*
from buckets as b
anti join own_bucket using (portfolio, netting_group, risk_class, measure, bucket)
