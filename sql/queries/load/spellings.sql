-- The texts that differ only in case or spacing, as one list for each such group, the preferred spelling first.
select list(text order by is_stored desc, use_count desc, text desc) as spellings
from (
    select
        *,
        replace(spelling, ' ', '') as folded
    from {{ uses }}
    qualify count(*) over (partition by folded) > 1
) as repeated
group by folded
having not bool_and(is_stored)
order by spellings
