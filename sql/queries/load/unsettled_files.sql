-- The files of a batch that have a date such as 01/02/2027, and none such as 25/12/2027 to say which is the month.
-- The parameter lists how many rows stand before each file.
with dated as (
    select
        t.position,
        d.maturity
    from (
        select
            row_number() over () as position,
            c{{ at }} as written
        from {{ rows }} as given
    ) as t
    inner join ({{ dates }}) as d on t.written = d.written
)

select f.rows_before
from dated as d
asof join (select unnest(?) as rows_before) as f on d.position > f.rows_before
group by f.rows_before
having max(day(d.maturity)) <= 12 and bool_or(day(d.maturity) != month(d.maturity))
