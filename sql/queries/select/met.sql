-- The rows that meet each condition on the column $1.
insert into met
with keyed as ({{ keyed }}),

wanted as (
    select
        c.line,
        k.text
    from {{ keys }} as k
    inner join condition as c on c.column_name = $1 and c.spelling = coalesce(nullif(k.spelling, ''), '(blank)')
)

select distinct
    w.line,
    r.row_id,
    r.entry_id
from keyed as r
inner join wanted as w on r.key is not distinct from w.text
