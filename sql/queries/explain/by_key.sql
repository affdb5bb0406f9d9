-- Contributions by key, the largest first. Keys that differ only in case or spacing are one, as they are for --by.
select
    coalesce(nullif(min(tidied), ''), '(blank)') as key,
    exact_sum(contribution) as contribution
from {{ totals }}
group by coalesce(nullif(spelling, ''), '(blank)')
order by contribution desc, key asc
