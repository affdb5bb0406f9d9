-- Each distinct text of each column of raw_key, in a row of its own. There are far fewer of them than keys.
create or replace temp table key_text as
select
    source_id{% for at in keys %},
    c{{ at }}{% endfor %}
from raw_key
group by source_id, grouping sets ({% for at in keys %}(c{{ at }}){{ ", " if not loop.last }}{% endfor %})
