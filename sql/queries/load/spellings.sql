-- The texts that differ only in case or spacing, as one list for each such group, the preferred spelling first.
with texts as (
    select
        *,
        replace(spelling, ' ', '') as folded
    from {{ uses }}
),

repeated as (
    select folded from texts
    group by folded
    having count(*) > 1 and not bool_and(is_stored)
)

select list(text order by is_stored desc, use_count desc, text desc) as spellings
from texts
semi join repeated using (folded)
group by folded
order by spellings
