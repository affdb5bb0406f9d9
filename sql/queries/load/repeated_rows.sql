-- How many rows each two tables have in common. Tables meet only through rows of equal content, so a thousand files
-- are never compared pair by pair. DuckDB and Spark both run this.
with held as (
    select
        content,
        table_id,
        count(*) as copies
    from {{ rows }}
    group by content, table_id
),

-- A row that hundreds of tables hold is followed to the first of them only.
first_holders as (
    select
        *,
        row_number() over (partition by content order by table_id) as holder
    from held
)

select
    a.table_id,
    b.table_id as other_table_id,
    sum(least(a.copies, b.copies)) as row_count
from first_holders as a
inner join held as b on a.content = b.content and a.table_id < b.table_id
where a.holder <= 20
group by a.table_id, b.table_id
