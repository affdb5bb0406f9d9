-- Contributions by key, the largest first. Keys that differ only in case or spacing are one, as they are for --by.
with totals as (
    select
        key,
        exact_sum(contribution) as contribution
    from ({{ keyed }}) as keyed
    group by key
),

tidied as (
    select
        {{ tidied("key") }} as key,
        contribution
    from totals
)

select
    min(key) as key,
    exact_sum(contribution) as contribution
from tidied
group by lower(key)
order by contribution desc, key asc
