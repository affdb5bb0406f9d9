-- Which of the rows that are named as a total add up the rows above them: those since the top, or since an earlier
-- such row. The first figure must be that sum; or else each figure is either the sum, or repeats the row above.
-- Spark's netted rows have no order, so there the totals together must equal the other rows.
with figures as (
    select
        t.place,
        t.source_id,
        {{ row_count }} as row_count,
        v.place is not null as is_named,
        unnest(range({{ figures | length }})) as figure,
        unnest([{{ figures | join(", ") }}]) as amount
    from ({{ rows }}) as t
    left join verdict as v on t.place = v.place
    semi join verdict as own on t.source_id = own.source_id and own.verdict = 'named'
),

running as (
    select
        *,
        sum(if(is_named, 0, coalesce(amount, 0))) over above as sum_above,
        sum(if(is_named, 0, row_count)) over above as rows_above,
        {%- if is_netted %}
        sum(if(is_named, amount, 0)) over above as own_amount,
        {%- else %}
        amount as own_amount,
        {%- endif %}
        last_value(if(is_named, null, amount) ignore nulls) over above as repeated
    from figures
    window above as (partition by source_id, figure{{ " order by place" if not is_netted }})
),

totals as (
    select * from running
    where is_named and amount != 0
),

starts as (
    select distinct
        source_id,
        figure,
        unnest([0, sum_above]) as sum_above,
        unnest([0, rows_above]) as rows_above
    from totals
),

sums as (
    select t.*
    from totals as t
    semi join starts as s
        on
            t.source_id = s.source_id and t.figure = s.figure and t.rows_above - s.rows_above > 1
            and abs(t.sum_above - s.sum_above - t.own_amount) <= 0.005 * (t.rows_above - s.rows_above + 1)
)

select t.place
from totals as t
left join sums as s on t.place = s.place and t.figure = s.figure
group by t.place
having
    count(s.place) > 0
    and (bool_or(s.figure = {{ main }}) or bool_and(s.place is not null or t.amount is not distinct from t.repeated))
