-- Book the rows of left_out_row as left out, and forget what was wrong with them.
update input_source set rows_left_out = input_source.rows_left_out + l.row_count
from (
    select
        source_id,
        count(*) as row_count
    from left_out_row
    group by source_id
) as l
where input_source.source_id = l.source_id;

{% if is_netted -%}
update input_lake
set rows_left_out = input_lake.rows_left_out + l.lake_rows, amount_left_out = input_lake.amount_left_out + l.amount
from (
    select
        o.source_id,
        sum(r.lake_rows::bigint) as lake_rows,
        exact_sum(case when r.lake_text is null then r.amount else 0 end) as amount
    from left_out_row as o
    inner join input_risk_record as r on o.row_id = r.rowid
    group by o.source_id
) as l
where input_lake.source_id = l.source_id;

{% endif -%}
delete from input_finding
using left_out_row as o, input_source as s
where
    o.source_id = s.source_id and input_finding.file = s.file
    and input_finding.sheet is not distinct from s.sheet and input_finding."row" = o.source_row
