-- The rating and the buckets of each issuer that the run holds, for `frtb diff`. `value` has the rating's class and
-- Basel's bucket numbers, and `written` has the agencies' notches and the run's own numbers.
with notches as (
    select
        issuer_spelling,
        array_to_string(list_sort(list(distinct nullif(concat_ws('/', given_rating, given_rating_2, given_rating_3), ''))), ', ') -- noqa: LT05
            as notches
    from input_issuer
    group by issuer_spelling
)

select
    i.issuer_spelling,
    i.issuer,
    unnest(['rating', e.risk_class || ' bucket']) as what,
    unnest([i.rating, array_to_string(list_sort(list(distinct coalesce(nullif(b.basel_bucket, ''), b.bucket))), ', ')])
        as value,
    unnest([n.notches, array_to_string(list_sort(list(distinct b.bucket)), ', ')]) as written
from risk_entry as e
inner join risk_issuer as i on e.is_known_issuer and e.name = i.issuer
inner join rule_bucket as b on e.risk_class = b.risk_class and e.bucket = b.bucket
left join notches as n on i.issuer_spelling = n.issuer_spelling
group by i.issuer_spelling, i.issuer, i.rating, e.risk_class, n.notches
