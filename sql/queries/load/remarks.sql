-- Judge the rows that have words in just one cell. One is a remark if a blank row parts it from the data above it, or
-- from the header in row $1. Any other goes on as data.
with lone as (
    select * from verdict
    where verdict = 'lone'
),

others as (
    select
        source_id,
        source_row
    from {{ view }}
    where place not in (
        select v.place from verdict as v
        where v.verdict in ('lone', 'blank')
    )
),

spaced as (
    select
        l.place,
        l.source_row - coalesce(o.source_row, $1)
        > row_number() over (partition by l.source_id, o.source_row order by l.source_row) as is_below_blank
    from lone as l
    asof left join others as o on l.source_id = o.source_id and l.source_row > o.source_row
)

update verdict set verdict = 'footer'
where place in (
    select s.place from spaced as s
    where s.is_below_blank
)
