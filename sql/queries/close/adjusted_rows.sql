-- Store the rows that the adjustments select, and count them. One of Spark's netted rows stands for several.
insert into input_adjusted_row
select distinct
    row_id,
    line
from selected_row
order by row_id, line;

update input_adjustment set row_count = c.row_count
from (
    select
        a.line,
        sum({{ "coalesce(r.lake_rows::bigint, 1)" if is_netted else "1" }}) as row_count
    from input_adjusted_row as a
    left join input_risk_record as r on a.row_id = r.rowid
    group by a.line
) as c
where input_adjustment.line = c.line
