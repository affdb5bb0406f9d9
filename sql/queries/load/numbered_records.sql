-- Which rows of input_risk_record each source has. They stand in the order of their sources.
update input_source set first_row_id = r.last_row_id - r.kept + 1, last_row_id = r.last_row_id
from (
    select
        source_id,
        rows_read - rows_left_out as kept,
        sum(rows_read - rows_left_out) over (order by source_id) - 1 as last_row_id
    from input_source
    where input_table = 'input_risk_record' and source_id >= {{ first }}
) as r
where input_source.source_id = r.source_id
