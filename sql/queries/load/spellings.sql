-- The texts that differ only in case or spacing, as one list for each such group, the commonest spelling first.
with uses as (
    select
        text,
        lower(replace(text, ' ', '')) as folded,
        count(*) as use_count
    from ({{ texts }}) as used
    group by text
)

select list(text order by use_count desc, text desc) as spellings
from (
    select * from uses
    qualify count(*) over (partition by folded) > 1
) as repeated
group by folded
order by spellings
