-- Rows read from each file, against those that reached the calculation. For a lake, Spark's control totals too.
with used as (
    select
        s.source_id,
        count(distinct a.row_id) as row_count
    from risk_amount as a
    semi join risk_entry as e on a.entry_id = e.given_entry_id
    inner join input_block as s
        on {{ in_source("a.row_id") }}
    group by s.source_id
)

select
    concat_ws(', sheet ', s.file, s.sheet) as step,
    s.rows_read as rows_in,
    u.row_count as rows_used,
    s.rows_left_out,
    null::double as amount_in,
    null::double as amount_used,
    null::double as amount_left_out,
    null::double as absolute_amount,
    'Total rows, or rows of another date' as reason,
    s.source_id
from input_source as s
left join used as u on s.source_id = u.source_id
where s.first_row_id is not null
{%- if is_netted %}

union all

select
    'Spark: ' || l.location as step,
    l.lake_rows as rows_in,
    sum(r.lake_rows::bigint) as rows_used,
    l.rows_left_out,
    l.amount as amount_in,
    exact_sum(case when r.lake_text is null then r.amount end) as amount_used,
    l.amount_left_out,
    l.absolute_amount,
    'Total rows, or rows of another date' as reason,
    l.source_id
from input_lake as l
left join input_risk as r on l.source_id = r.source_id
group by l.source_id, l.location, l.lake_rows, l.rows_left_out, l.amount, l.amount_left_out, l.absolute_amount
{%- endif %}
order by source_id, step
