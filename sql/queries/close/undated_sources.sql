-- The files of positions, with their hashes. One that holds several days' rows may well be the same every day.
select
    s.source_id,
    s.sha256
from input_source as s
anti join input_finding as f on s.file = f.file and f.code in ('several-dates', 'other-date') and s.rows_left_out > 0
where list_contains($1, s.input_table)
