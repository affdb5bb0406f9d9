-- Each row under its candidate. Values that differ only in case or spacing are one.
create or replace temp table candidate_row as
select
    row_id,
    entry_id,
    coalesce(nullif(min(tidied) over (partition by coalesce(spelling, '')), ''), '(blank)') as candidate
from {{ spelled }}
