-- The rows named as a total whose amount is the sum of two or more rows above: those since the top, or since an
-- earlier such row. Spark's netted rows have no order, so there the totals together must equal the other rows.
with running as (
    select
        *,
        sum(if(is_total, 0, amount)) over downward as sum_above,
        count(*) filter (where not is_total) over downward as rows_above
    from {{ rows }}
    window downward as (partition by source_id order by source_row, row_id)
),

totals as (
    select * from running
    where is_total and amount != 0
),

starts as (
    select distinct
        source_id,
        unnest([0, sum_above]) as sum_above,
        unnest([0, rows_above]) as rows_above
    from totals
),

netted as (
    select r.source_id
    from running as r
    semi join input_lake using (source_id)
    group by r.source_id
    having abs(sum(if(r.is_total, r.amount, -r.amount))) <= 0.01 * count(*)
)

select
    t.row_id,
    t.source_id,
    t.source_row,
    false as is_netted
from totals as t
anti join input_lake as l on t.source_id = l.source_id
semi join starts as s
    on
        t.source_id = s.source_id and t.rows_above - s.rows_above > 1
        and abs(t.sum_above - s.sum_above - t.amount) <= 0.005 * (t.rows_above - s.rows_above + 1)

union all

select
    t.row_id,
    t.source_id,
    t.source_row,
    true as is_netted
from totals as t
semi join netted using (source_id)
