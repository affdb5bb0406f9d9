-- Finish loading a lake's netted rows, which are those of input_risk_record from {{ first }} on.
-- An amount that Spark could not add stands for each of its rows, and Total rows are booked as left out.
update input_risk_record set amount = amount * lake_rows::bigint
where lake_text is not null and rowid >= {{ first }};

update input_lake set rows_left_out = l.lake_rows, amount_left_out = l.amount
from (
    select
        coalesce(sum(n.lake_rows), 0) as lake_rows,
        coalesce(sum(n.amount), 0) as amount
    from netted_rows as n
    anti join input_risk_record as r
        on r.rowid >= {{ first }} and n.rowid = coalesce(r.source_row - 1, r.rowid - {{ first }})
) as l
where input_lake.source_id = {{ source_id }};

-- A netted row has no number that a user could look up, so a finding gives the filter that finds its rows.
update input_finding
set
    file = coalesce(n.lake_file, l.location), "row" = null,
    message = input_finding.message || ' (' || n.lake_rows || ' of the rows where ' || n.lake_filter || ')'
from netted_rows as n, input_lake as l, input_source as s
where
    l.source_id = {{ source_id }} and l.source_id = s.source_id
    and input_finding.file = s.file and input_finding."row" = n.rowid + 1
