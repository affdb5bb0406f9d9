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

select list(t.text order by t.is_stored desc, t.use_count desc, t.text desc) as spellings
from texts as t
semi join repeated using (folded)
group by t.folded
order by spellings
